// The sentences of a verdict: what was assumed, what was covered, and how a run failed.
import { ascending } from '../base/id';
import { count, list, nodes, quote, sentence, shorten } from '../base/words';
import { TIMELY_MS } from '../sdk/problem';
import { semanticsOf } from '../runtime/semantics';
import { isTimed, type Move } from '../scenario/schedule';
import type { FaultKind } from '../sdk/api';
import type { Traits } from '../sdk/traits';
import type { Level } from './plan';
import { splitInitiators, type Bounds, type TestCase } from './report';

/** An explanation names this many events, and counts the rest. */
const TOLD = 10;
/** More timers than this are heartbeats, which would hide the rest. */
const TOLD_TIMERS = 3;

export function describeAssumptions(algorithm: Traits): string {
  const { faults, fixedParticipants, survivesAnySplit } = semanticsOf(algorithm);
  const lacking = (words: Partial<Record<FaultKind, string>>) =>
    Object.entries(words).flatMap(([kind, word]) => (faults.has(kind as FaultKind) ? [] : word));
  const spared = lacking({ loss: 'lost', duplication: 'repeated', reordering: 'overtaken' });
  const crashes = faults.has('restart')
    ? !faults.has('crash') && 'a node that stops comes back'
    : !faults.has('crash') && 'no node stops';
  const assumptions = [
    !faults.has('delay') &&
      `a message takes ${fixedParticipants ? '1 to' : 'at most'} ${TIMELY_MS} ms`,
    spared.length > 0 && `no message is ${list(spared, 'or')} on a working link`,
    'timers are exact',
    crashes,
    faults.has('crash') && !survivesAnySplit && 'fewer than half of the nodes crash for good',
    faults.has('crash') && !faults.has('restart') && 'no node restarts',
    !faults.has('partition') && 'the network never splits',
    faults.size > 0 && 'the faults end',
  ];
  return `Assumed: ${assumptions.filter(Boolean).join('; ')}.`;
}

function describeLevel({ nodes: size, faults, requests }: Level, from = 1): string {
  const limits = [requests && count(requests, 'request'), faults > 0 && count(faults, 'fault')];
  const given = limits.filter((limit) => typeof limit === 'string');
  const on = size === from ? `on ${count(size, 'node')}` : `on ${from} to ${size} nodes`;
  return given.length > 0 ? `${on} with up to ${list(given)}` : on;
}

/** The search does not branch on random numbers, which has to be said if any were drawn. */
export function describeBounds(
  algorithm: Traits,
  { exhaustive, partial, random }: Bounds,
  used: { usedRandomness: boolean; usedTimers: boolean },
): string {
  const { fixedParticipants } = semanticsOf(algorithm);
  const covers = (a: Level, b: Level) =>
    a.nodes >= b.nodes && a.faults >= b.faults && (a.requests ?? 0) >= (b.requests ?? 0);
  const widest = exhaustive.filter(
    (one) => !exhaustive.some((other) => other !== one && covers(other, one)),
  );
  const levels = widest.map((level) => describeLevel(level));
  const what = fixedParticipants
    ? 'every order'
    : 'every layout, set of initiators, start time and schedule';
  const searches = [
    levels.length > 0 && `${what} ${list(levels)}`,
    partial &&
      partial.moves > 0 &&
      `${what} of the first ${count(partial.moves, 'move')} ${describeLevel(partial, partial.nodes)}`,
  ].filter((text) => typeof text === 'string');
  const notes = [
    used.usedRandomness ? ', for one seed' : '',
    fixedParticipants
      ? ', each move as early as it can be'
      : used.usedTimers
        ? ', with timers after messages'
        : '',
  ];
  const racing = !fixedParticipants && used.usedTimers ? ', where timers race messages' : '';
  const steps = fixedParticipants ? ` (${count(random.steps, 'step')})` : '';
  const faults = random.faults > 0 ? ` with up to ${count(random.faults, 'fault')}` : '';
  const parts = [
    searches.length > 0 && `${searches.join(', and ')}${notes.join('')}`,
    random.runs > 0 &&
      `${count(random.runs, 'random run')}${steps} on up to ${count(random.nodes, 'node')}${faults}${racing}`,
  ];
  return parts.filter(Boolean).join('; ') || 'nothing';
}

/** Says so if an election's claims spare it both the test of stability and all faults. */
export function untested(algorithm: Traits): string {
  if (!algorithm.dynamic || semanticsOf(algorithm).faults.size > 0) return '';
  return ` Neither stability nor faults were tested: a dynamic algorithm may change its decision, and the ${algorithm.overlay} overlay is given no faults.`;
}

function describeRequest({ node, type, id: _, ...fields }: NonNullable<Move['request']>): string {
  const entries = Object.entries(fields);
  const named = entries.map(([name, value]) => `${name} ${quote(value)}`);
  const details =
    entries.length > 1 ? [`(${named.join(', ')})`] : entries.map(([, value]) => quote(value));
  return `${node} is asked to ${shorten([type, ...details].join(' '), 60)}`;
}

function describeMove(move: Move, at: number, schedule: Move[]): string[] {
  const { start, request, drop, duplicate, deliver, suspect, timer } = move;
  if (start !== undefined) {
    const late = schedule.slice(0, at).some((earlier) => earlier.deliver?.[1] === start);
    return [`${start} starts${late ? ' after a message has reached it' : ''}`];
  }
  if (request) return [describeRequest(request)];
  const message = drop ?? duplicate ?? (deliver?.[2] ? deliver : undefined);
  const fate = drop ? 'is lost' : duplicate ? 'is repeated' : 'overtakes another';
  if (message) return [`a message from ${message[0]} to ${message[1]} ${fate}`];
  if (timer && isTimed(schedule) && schedule.filter((one) => one.timer).length <= TOLD_TIMERS)
    return [`the timer ${quote(timer[1])} of ${timer[0]} expires`];
  if (suspect) return [`${suspect[1]} wrongly takes ${suspect[0]} for down`];
  return describeNetworkFault(move);
}

function describeNetworkFault({ crash, restart, cut, link, partition, heal }: Move): string[] {
  if (crash !== undefined) return [`${crash} crashes`];
  if (restart !== undefined) return [`${restart} restarts`];
  const ends = cut ?? link;
  if (ends) return [`the link ${ends.join('-')} is ${cut ? 'cut' : 'mended'}`];
  const sides = partition?.map((side) => `{${ascending(side).join(', ')}}`);
  if (sides) return [`the lab splits into ${sides.join(' | ')}`];
  return heal ? ['the split heals'] : [];
}

function abridged(events: string[]): string[] {
  if (events.length <= TOLD + 1) return events;
  return [...events.slice(0, TOLD), `${events.length - TOLD} more things happen`];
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
    ...abridged(rest.flatMap(describeMove)),
  ];
  return sentence(`${place}${story.length > 0 ? `, when ${list(story)}` : ''}, ${wrong}`);
}
