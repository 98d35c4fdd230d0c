// The log that ShiViz reads: for each event, a line with its node and vector clock, then its text.
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { count, oneLine } from '../base/words';
import { describe } from './describe';
import type { Trace } from './trace';

/** The format has a whole vector clock on every line, so a log grows as events × nodes. */
const MAX_CLOCK_ENTRIES = 20_000_000;

const PATTERN = String.raw`(?<host>\S*) (?<clock>{.*})\n(?<event>.*)`;

/** A vector clock's entries for other nodes. Only a receipt changes them, so events share them. */
interface OtherEntries {
  /** Nodes by their index, in the order in which they were first heard of. */
  nodes: Int32Array;
  counters: Int32Array;
  json: string;
}

interface VectorClock {
  node: number;
  counter: number;
  others: OtherEntries;
}

const NO_ENTRIES: OtherEntries = { nodes: new Int32Array(), counters: new Int32Array(), json: '' };

/** The vector clocks of a run. Nodes are numbered from 0, in the order of `ids`. */
class VectorClocks {
  readonly #indexOf: Map<Id, number>;
  readonly #keys: string[];
  readonly #latest = new Map<Id, VectorClock>();
  /** Scratch space for `merge`: the highest counter of each node. It is all 0 between merges. */
  readonly #highest: Int32Array;

  constructor(ids: readonly Id[]) {
    this.#indexOf = new Map(ids.map((id, index) => [id, index]));
    this.#keys = ids.map((id) => `,"n${id}":`);
    this.#highest = new Int32Array(ids.length);
  }

  /** Counts an event of this node. For a receipt, `sent` is the clock of the send. */
  tick(id: Id, sent?: VectorClock): VectorClock {
    const node = this.#indexOf.get(id) ?? 0;
    const { counter = 0, others = NO_ENTRIES } = this.#latest.get(id) ?? {};
    const clock = {
      node,
      counter: counter + 1,
      others: sent ? this.#merge(node, others, sent) : others,
    };
    this.#latest.set(id, clock);
    return clock;
  }

  #merge(receiver: number, known: OtherEntries, sent: VectorClock): OtherEntries {
    const highest = this.#highest;
    const nodes: number[] = [];
    const raise = (node: number, counter = 0) => {
      const before = highest[node] ?? 0;
      if (node === receiver || counter <= before) return;
      if (before === 0) nodes.push(node);
      highest[node] = counter;
    };
    known.nodes.forEach((node, at) => raise(node, known.counters[at]));
    raise(sent.node, sent.counter);
    sent.others.nodes.forEach((node, at) => raise(node, sent.others.counters[at]));

    const counters = nodes.map((node) => highest[node] ?? 0);
    const json = nodes.map((node, at) => `${this.#keys[node] ?? ''}${counters[at] ?? 0}`).join('');
    for (const node of nodes) highest[node] = 0;
    return { nodes: new Int32Array(nodes), counters: new Int32Array(counters), json };
  }
}

/** Computes the vector clocks here, because ShiViz needs them to count only the logged events. */
export function toShiviz(trace: Trace): string {
  const events = trace.events
    .filter((event) => 'node' in event)
    .filter(({ kind }) => kind !== 'state');
  // Taken from the events, which may name nodes that the trace does not list.
  const ids = new Set(
    events.flatMap((event) => (event.kind === 'receive' ? [event.node, event.from] : event.node)),
  );
  if (events.length * ids.size > MAX_CLOCK_ENTRIES) {
    throw new UserError(
      `the trace is too large for ShiViz, with ${count(events.length, 'event')} on ${count(ids.size, 'node')}; export it as CSV`,
    );
  }
  const clocks = new VectorClocks([...ids]);
  const sends = new Map<string, VectorClock>();
  const lines = [PATTERN, ''];

  const log = (id: Id, text: string, sent?: VectorClock): VectorClock => {
    const clock = clocks.tick(id, sent);
    // With braces, a text could pass for a line of host and clock.
    lines.push(
      `n${id} {"n${id}":${clock.counter}${clock.others.json}}`,
      oneLine(text).replaceAll('{', '(').replaceAll('}', ')'),
    );
    return clock;
  };

  for (const event of events) {
    if (event.kind === 'receive') {
      const logMissingSend = () =>
        log(event.from, `${describe({ ...event, kind: 'send', to: event.node })} (not recorded)`);
      log(event.node, describe(event), sends.get(event.ref) ?? logMissingSend());
      sends.delete(event.ref);
    } else {
      const clock = log(event.node, describe(event));
      if (event.kind === 'send') sends.set(event.ref, clock);
    }
  }
  return [...lines, ''].join('\n');
}
