import { capitalise, count, list, nodes } from '../base/words';
import type { Property } from '../sim/outcome';
import type { ScenarioFile } from '../sim/scenario-file';
import type { Move } from '../sim/schedule';
import type { Failure } from './shrink';

/** What has been covered. */
export interface Bounds {
  /** Each is every layout of so many nodes, under every schedule with up to so many faults. */
  exhaustive: { nodes: number; faults: number }[];
  random: { runs: number; nodes: number; faults: number };
}

export interface Report {
  algorithm: string;
  verdict: 'passed' | 'failed' | 'inconclusive';
  /** Runs played to their end. Those that end in equal states count once. */
  runs: number;
  states: number;
  property?: Property;
  message: string;
  bounds?: Bounds;
  scenario?: ScenarioFile;
}

export function describeBounds({ exhaustive, random }: Bounds): string {
  const widest = exhaustive.filter(
    (one) =>
      !exhaustive.some(
        (other) => other !== one && other.nodes >= one.nodes && other.faults >= one.faults,
      ),
  );
  const withFaults = (faults: number) =>
    faults > 0 ? ` with up to ${count(faults, 'fault')}` : '';
  const upTo = (size: number) => (size === 1 ? 'on 1 node' : `on 1 to ${size} nodes`);
  const searched = list(widest.map(({ nodes: size, faults }) => upTo(size) + withFaults(faults)));
  return (
    [
      searched && `every layout, set of initiators, start time and schedule ${searched}`,
      random.runs > 0 &&
        `${count(random.runs, 'random run')} on up to ${random.nodes} nodes${withFaults(random.faults)}`,
    ]
      .filter(Boolean)
      .join('; ') || 'nothing'
  );
}

function told({ start, crash, restart, cut, link, partition, heal }: Move): string[] {
  if (start !== undefined) return [`${start} starts`];
  if (crash !== undefined) return [`${crash} crashes`];
  if (restart !== undefined) return [`${restart} restarts`];
  if (cut ?? link)
    return [`the link ${(cut ?? link ?? []).join('-')} is ${cut ? 'cut' : 'mended'}`];
  if (partition)
    return [`the lab splits into ${partition.map((side) => side.join(', ')).join(' | ')}`];
  return heal ? ['the split heals'] : [];
}

/** A failure in one sentence: where, after what, and what went wrong. */
export function explain(overlay: string, { layout, schedule }: Failure, wrong: string): string {
  const { nodes: ids, edges, down = [] } = layout;
  const links = edges?.map(([a, b]) => `${a}${overlay === 'tree' ? '→' : '-'}${b}`).join(', ');
  const kind = overlay === 'any' ? 'graph' : overlay === 'complete' ? 'complete graph' : overlay;
  const place =
    ids.length === 1 ? `with ${nodes(ids)} alone` : `on the ${kind} ${links ?? ids.join(', ')}`;
  const story = [...down.map((id) => `${id} is down`), ...schedule.flatMap(told)];
  return `${capitalise(place)}${story.length > 0 ? `, when ${list(story)}` : ''}, ${wrong}${wrong.endsWith('?') ? '' : '.'}`;
}

/** A failure as a scenario. The starts that come before all else are its initiators. */
export function scenarioFileOf(
  algorithm: string,
  { layout, schedule }: Failure,
  description: string,
): ScenarioFile {
  const { nodes: ids, edges, down, seed } = layout;
  const lead = schedule.findIndex(({ start }) => start === undefined);
  const starts = lead < 0 ? schedule : schedule.slice(0, lead);
  return {
    description,
    algorithm,
    nodes: ids,
    ...(edges && {
      edges: edges.map(([a, b, weight]) => (weight === 1 ? [a, b] : [a, b, weight])),
    }),
    ...(down?.length && { down }),
    initiators: starts.flatMap(({ start }) => start ?? []),
    seed,
    schedule: schedule.slice(starts.length),
  };
}
