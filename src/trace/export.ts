import { Refusal } from '../base/errors';
import type { Id } from '../base/id';
import { csv } from '../base/markup';
import { oneLine, unknown } from '../base/words';
import { describe } from './describe';
import { diagramSvg } from './diagram-svg';
import type { Trace, TraceEvent } from './trace';

/** Every line of ShiViz carries a clock with an entry for each node, so its size is quadratic. */
const MAX_SHIVIZ_ENTRIES = 20_000_000;

const SHIVIZ_PATTERN = String.raw`(?<host>\S*) (?<clock>{.*})\n(?<event>.*)`;

type VectorClock = Record<string, number>;

/** Clocks are worked out afresh, as ShiViz wants them gapless and about events in the file only. */
function toShiviz({ events, nodes }: Trace): string {
  if (events.length * nodes.length > MAX_SHIVIZ_ENTRIES) {
    throw new Refusal('the trace is too large for ShiViz; export it as CSV');
  }
  const clocks = new Map<Id, VectorClock>();
  const sent = new Map<string, VectorClock>();
  const lines = [SHIVIZ_PATTERN, ''];

  const tick = (node: Id, text: string, heard: VectorClock = {}): VectorClock => {
    const host = `n${node}`;
    const clock = { [host]: 0, ...clocks.get(node) };
    for (const [other, time] of Object.entries(heard))
      clock[other] = Math.max(clock[other] ?? 0, time);
    clock[host] = (clock[host] ?? 0) + 1;
    clocks.set(node, clock);
    // With braces, a text could pass for a line of host and clock.
    lines.push(
      `${host} ${JSON.stringify(clock)}`,
      oneLine(text).replaceAll('{', '(').replaceAll('}', ')'),
    );
    return clock;
  };

  for (const event of events) {
    if (!('node' in event) || event.kind === 'state') continue;
    if (event.kind === 'receive') {
      const standIn = () =>
        tick(event.from, `${describe({ ...event, kind: 'send', to: event.node })} (not recorded)`);
      tick(event.node, describe(event), sent.get(event.ref) ?? standIn());
    } else {
      const clock = tick(event.node, describe(event));
      if (event.kind === 'send') sent.set(event.ref, clock);
    }
  }
  return `${lines.join('\n')}\n`;
}

const COLUMNS = ['time', 'node', 'name', 'kind', 'peer', 'type', 'ref', 'detail'];

function cells(event: TraceEvent): object {
  switch (event.kind) {
    case 'send':
    case 'receive':
      return {
        peer: event.kind === 'send' ? event.to : event.from,
        type: event.message.type,
        ref: event.ref,
        detail: JSON.stringify(event.message),
      };
    case 'state':
      return { detail: JSON.stringify(event.state) };
    case 'decide':
      return { peer: event.leader, detail: describe(event) };
    default:
      return { peer: 'id' in event ? event.id : undefined, detail: describe(event) };
  }
}

function toCsv({ events, nodes }: Trace): string {
  if (events.length === 0) return `${COLUMNS.join(',')}\n`;
  const names = new Map(nodes.map(({ id, name }) => [id, name]));
  const rows = events.map((event) => ({
    time: event.time,
    kind: event.kind,
    ...('node' in event && { node: event.node, name: names.get(event.node) }),
    ...cells(event),
  }));
  return csv(rows, COLUMNS);
}

export const EXPORTS = {
  shiviz: { label: 'ShiViz', extension: 'log', write: toShiviz },
  csv: { label: 'CSV', extension: 'csv', write: toCsv },
  svg: { label: 'SVG', extension: 'svg', write: diagramSvg },
};

export function exporter(format: string): (trace: Trace) => string {
  const found = Object.entries(EXPORTS).find(([name]) => name === format.toLowerCase());
  if (!found) throw new Refusal(unknown('format', format, Object.keys(EXPORTS)));
  return found[1].write;
}
