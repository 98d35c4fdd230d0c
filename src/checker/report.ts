import { ascending, type Id } from '../base/id';
import { capitalise, count, list, nodes } from '../base/words';
import type { Violation } from '../model/problem';
import { semanticsOf } from '../runtime/semantics';
import type { ScenarioFile } from '../scenario/scenario-file';
import type { Move } from '../scenario/schedule';
import type { Traits } from '../sdk/traits';
import type { Layout } from './layouts';

export interface TestCase {
  layout: Layout;
  schedule: Move[];
}

export type Counterexample = TestCase & { violation: Violation };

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
  /** What it declared, and was checked against. Missing if its file cannot be loaded. */
  claims?: Required<Pick<Traits, 'overlay' | 'elects' | 'dynamic'>>;
  property?: string;
  message: string;
  bounds?: Bounds;
  scenario?: ScenarioFile;
}

/** The search does not branch on random numbers, which has to be said if any were drawn. */
export function describeBounds({ exhaustive, random }: Bounds, usedRandomness: boolean): string {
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
      searched &&
        `every layout, set of initiators, start time and schedule ${searched}${usedRandomness ? ', for one seed' : ''}`,
      random.runs > 0 &&
        `${count(random.runs, 'random run')} on up to ${random.nodes} nodes${withFaults(random.faults)}`,
    ]
      .filter(Boolean)
      .join('; ') || 'nothing'
  );
}

/** Says so if the algorithm's claims spare it both the test of stability and all faults. */
export function untested(algorithm: Traits): string {
  const { mayDecideAgain, testedWithFaults } = semanticsOf(algorithm);
  if (!mayDecideAgain || testedWithFaults) return '';
  return ` Neither stability nor faults were tested: a dynamic algorithm may change its decision, and the ${algorithm.overlay} overlay is given no faults.`;
}

function describeMove(move: Move, at: number, schedule: Move[]): string[] {
  const { start, crash, restart, cut, link, partition, heal } = move;
  if (start !== undefined) {
    const late = schedule.slice(0, at).some(({ deliver }) => deliver?.[1] === start);
    return [`${start} starts${late ? ' after a message has reached it' : ''}`];
  }
  if (crash !== undefined) return [`${crash} crashes`];
  if (restart !== undefined) return [`${restart} restarts`];
  const ends = cut ?? link;
  if (ends) return [`the link ${ends.join('-')} is ${cut ? 'cut' : 'mended'}`];
  const sides = partition?.map((side) => `{${ascending(side).join(', ')}}`);
  if (sides) return [`the lab splits into ${sides.join(' | ')}`];
  return heal ? ['the split heals'] : [];
}

/** The starts that come before all else are the initiators. */
function splitInitiators(schedule: Move[]): { initiators: Id[]; rest: Move[] } {
  const lead = schedule.findIndex(({ start }) => start === undefined);
  const starts = lead < 0 ? schedule : schedule.slice(0, lead);
  return {
    initiators: starts.flatMap(({ start }) => start ?? []),
    rest: schedule.slice(starts.length),
  };
}

/** A failure in one sentence: where, after what, and what went wrong. */
export function explain(overlay: string, { layout, schedule }: TestCase, wrong: string): string {
  const { nodes: ids, edges, down = [] } = layout;
  const links = edges?.map(([a, b]) => `${a}${overlay === 'tree' ? '→' : '-'}${b}`).join(', ');
  const kind = overlay === 'any' ? 'graph' : overlay === 'complete' ? 'complete graph' : overlay;
  const place =
    ids.length === 1 ? `with ${nodes(ids)} alone` : `on the ${kind} ${links ?? ids.join(', ')}`;
  const { initiators, rest } = splitInitiators(schedule);
  const starting = `${list(initiators)} ${initiators.length > 1 ? 'start' : 'starts'}`;
  const story = [
    ...down.map((id) => `${id} is down`),
    ...(initiators.length > 0 && ids.length > 1 ? [starting] : []),
    ...rest.flatMap(describeMove),
  ];
  return `${capitalise(place)}${story.length > 0 ? `, when ${list(story)}` : ''}, ${wrong}${wrong.endsWith('?') ? '' : '.'}`;
}

export function scenarioFileOf(
  algorithm: string,
  { layout, schedule }: TestCase,
  description: string,
): ScenarioFile {
  const { nodes: ids, edges, down, seed } = layout;
  const { initiators, rest } = splitInitiators(schedule);
  return {
    description,
    algorithm,
    nodes: ids,
    ...(edges && {
      edges: edges.map(([a, b, weight]) => (weight === 1 ? [a, b] : [a, b, weight])),
    }),
    ...(down?.length && { down }),
    initiators,
    seed,
    schedule: rest,
  };
}
