import type { Id } from '../base/id';
import { capitalise, count, duration, list, nodes, quote, shorten } from '../base/words';
import type { Agreement } from '../diagnosis/agreement';
import type { Verdict } from '../model/trace-verdict';
import type { Controls } from '../protocol/experiments';
import type { ShownSettings } from '../protocol/settings';
import type { Data } from '../sdk/api';
import type { EventOf, NodeEvent } from './contract';
import type { MessageCount } from './experiment-contract';

/** A sentence names this many nodes or leaders, and gives only a count if there are more. */
const MAX_NAMED = { nodes: 6, leaders: 3 };

const DEPARTURES = {
  quit: 'left the lab',
  stopped: 'is no longer running',
  silent: 'stopped answering',
  aside: 'stands aside, since it cannot reach every member',
};

/** An event in plain words. Null if it says nothing that another event does not. */
export function sentence(event: NodeEvent): string | null {
  switch (event.event) {
    case 'ready':
      return `Node ${event.id} is listening on port ${event.port}, in the lab "${event.lab}".${event.client === null ? '' : ` Phones can open ${event.client}`}`;
    case 'renumbered':
      return `An older node has id ${event.was}, so this one is now node ${event.id}.`;
    case 'members':
      return event.ids.length === 1
        ? 'This node is now a lab of one.'
        : `The lab has ${event.ids.length} nodes.`;
    case 'joined':
      return `Node ${event.id} (${event.name}) joined.`;
    case 'left':
      return event.cause === 'renumbered' || event.cause === 'apart'
        ? null
        : `Node ${event.id} ${DEPARTURES[event.cause]}.`;
    case 'leader':
      return event.leader === null
        ? 'The leader is lost.'
        : `Node ${event.leader} was elected by ${event.algorithm}.`;
    case 'agreement':
      return agreementSentence(event);
    case 'collected':
      return collected(event);
    case 'status':
      return status(event);
    case 'settings':
      return event.changed.map((key) => settingSentences(event)[key]).join(' ') || null;
    case 'faults':
      return faults(event);
    case 'value':
      return `This node's number is now ${event.value}.`;
    case 'accepted':
      return `Accepted for the board: ${event.text}`;
    case 'board':
      return `The board has ${count(event.entries.length, 'item')}.`;
    case 'posted':
      return `The post to ${event.post?.to ?? ''} is queued.`;
    case 'received':
      return event.post ? `From ${event.post.from}: ${event.post.text}` : 'No post is waiting.';
    case 'loaded':
      return `The script ${event.name} is loaded.`;
    case 'withdrawn':
      return `The script ${event.name} was withdrawn.`;
    case 'accepting':
      return `This node now ${event.scripts ? 'runs' : 'refuses'} others' scripts.`;
    case 'lock':
      return event.holder === null
        ? 'The lab is not locked.'
        : `Node ${event.holder} has locked the lab's settings, faults and scripts.`;
    case 'acting':
      return `You now act as node ${event.id}.`;
    case 'run':
      return `${event.algorithm} is running on ${nodes(event.participants)}, to solve ${event.problem}.`;
    case 'requested':
      return `Requested: ${dataText(event.request)}.`;
    case 'output':
      return `Output: ${dataText(event.output)}.`;
    case 'controls':
      return controlsSentence(event);
    case 'verdict':
      return verdictSentence(event);
    case 'stopped':
      return `The experiment with ${event.algorithm} has stopped.`;
    case 'groups':
      return groups(event);
    case 'network':
      return (
        event.findings.map(({ message, remedy }) => `${message} ${remedy}`).join(' ') ||
        'Nothing is wrong with the network.'
      );
    case 'saved':
      return `The trace of ${event.algorithm} is saved in ${event.file}.`;
    case 'help':
      return [
        'Commands:',
        ...event.commands.map(({ usage, does }) => `  ${usage.padEnd(31)}${does}`),
      ].join('\n');
    case 'warning':
    case 'error':
      return `${capitalise(event.event)}: ${event.message}${/[.?]$/.test(event.message) ? '' : '.'}`;
  }
}

/** Names a few nodes, or counts many, and gives the verb the matching form. */
export function nodesThat(ids: readonly Id[], singular: string, plural: string): string {
  const subject = ids.length > MAX_NAMED.nodes ? count(ids.length, 'node') : nodes(ids);
  return `${subject} ${ids.length === 1 ? singular : plural}`;
}

export function agreementSentence({ state, leaders, undecided }: Agreement): string {
  if (state === 'undecided')
    return `The election has gone quiet, and ${nodesThat(undecided, 'is', 'are')} still undecided.`;
  if (leaders.length < 2)
    return `The nodes now agree on ${nodes(leaders.map(({ leader }) => leader))}.`;
  if (leaders.length > MAX_NAMED.leaders)
    return `The nodes disagree: they follow ${leaders.length} different leaders.`;
  const groups = leaders.map(
    ({ leader, followers }) => `${nodesThat(followers, 'follows', 'follow')} node ${leader}`,
  );
  return `The nodes disagree: ${groups.join('; ')}.`;
}

function collected({ leader, chunks, sum, missing }: EventOf<'collected'>): string {
  const absent = missing.length > 0 ? ` Nothing came from ${nodes(missing)}.` : '';
  return `Node ${leader} collected ${count(chunks.length, 'chunk')}, whose sum is ${sum}.${absent}`;
}

function status(event: EventOf<'status'>): string {
  const some = (ids: Id[]) => list(ids) || 'none';
  return [
    `This is node ${event.id}.`,
    `Members: ${some(event.members)}.`,
    `Leader: ${event.leader ?? 'none'}.`,
    `Algorithm: ${event.algorithm}, on the ${event.overlay} overlay.`,
    `Neighbours: ${some(event.neighbours)}.`,
    `Sent in the latest run: ${count(event.sent, 'message')}.`,
    `All nodes together: ${total(event)}.`,
    ...(event.experiment
      ? [
          `Experiment: ${event.experiment.algorithm} on ${nodes(event.experiment.participants)}, ${event.experiment.running ? 'running' : 'stopped'}, ${total(event.experiment)}.`,
        ]
      : []),
  ].join(' ');
}

function total({ messages, uncounted }: MessageCount): string {
  return count(messages, 'message') + (uncounted.length > 0 ? `, without ${nodes(uncounted)}` : '');
}

function dataText({ type, ...fields }: Data): string {
  const details = Object.entries(fields).map(([name, value]) => `${name} ${quote(value)}`);
  return shorten(details.length > 0 ? `${type} (${details.join(', ')})` : type, 300);
}

function verdictSentence({ verdict, property, message }: Verdict): string {
  return `${capitalise(verdict)}${property === null ? '' : ` (${property})`}: ${message}.`;
}

/** The faults of an experiment that strike a share of its messages. */
export const MESSAGE_FAULTS = ['loss', 'duplication', 'reordering'] as const;

/** What is unusual about an experiment, as phrases. */
export function controlPhrases(controls: Controls): string[] {
  const { paused, paceMs, auto, delayMs, off, apart } = controls;
  const shares = MESSAGE_FAULTS.map(
    (fault) => controls[fault] > 0 && `${Math.round(1000 * controls[fault]) / 10}% ${fault}`,
  );
  return [
    paused && 'paused',
    paceMs > 0 && `${duration(paceMs)} a message`,
    auto && 'the problem makes requests',
    ...shares,
    delayMs > 0 && `delays of up to ${duration(delayMs)}`,
    off.length > 0 && `${nodes(off)} crashed`,
    apart.length > 0 && `${nodes(apart)} split from the rest`,
  ].filter((phrase) => phrase !== false);
}

function controlsSentence(controls: Controls): string {
  return `The experiment: ${controlPhrases(controls).join('; ') || 'full speed, and no injected fault'}.`;
}

function groups(event: EventOf<'groups'>): string {
  const each = Object.entries(event.groups).map(([name, ids]) => `${name} has ${nodes(ids)}`);
  return each.length > 0 ? `Groups: ${each.join('; ')}.` : 'There are no groups.';
}

function faults({ off, apart }: EventOf<'faults'>): string {
  const parts = [
    off.length > 0 && `Switched off: ${nodes(off)}.`,
    apart.length > 0 && `Split from the rest: ${nodes(apart)}.`,
  ];
  return parts.filter(Boolean).join(' ') || 'Every node is switched on, and the lab is whole.';
}

/** A sentence for each setting, which says its new value. */
function settingSentences(settings: ShownSettings): Record<string, string> {
  const { algorithm, meshColumns, paceMs, cuts } = settings;
  const params = Object.entries(settings.params[algorithm] ?? {}).map((entry) => entry.join(' '));
  return {
    algorithm: `The algorithm is now ${algorithm}.`,
    overlay: `The overlay is now ${settings.overlay}.`,
    params: `Parameters of ${algorithm}: ${list(params)}.`,
    ringOrder: `A ring's order is now ${settings.ringOrder}.`,
    shuffleSeed: 'The ring was shuffled.',
    meshColumns: `A mesh is now ${meshColumns === null ? 'near square' : `${meshColumns} wide`}.`,
    edges: `The custom overlay has ${count(settings.edges.length, 'link')}.`,
    cuts: cuts.length > 0 ? `Cut: ${list(cuts.map((cut) => cut.join('-')))}.` : 'No link is cut.',
    routing: 'A routing table was changed.',
    manual: settings.manual ? 'The lab elects only when asked.' : 'The lab elects by itself.',
    patience: `A node counts as dead after ${settings.patience} unanswered probes.`,
    paceMs:
      paceMs > 0 ? `Each message takes ${duration(paceMs)}.` : 'Messages travel at full speed.',
    paused: settings.paused ? 'The lab is paused.' : 'The lab runs again.',
    steps: 'The lab took one step.',
    onlyAddedBy:
      settings.onlyAddedBy === null
        ? "Added nodes take part in the lab's election."
        : `Added nodes only watch the lab's election, apart from those of node ${settings.onlyAddedBy}.`,
  } satisfies Record<keyof ShownSettings, string>;
}
