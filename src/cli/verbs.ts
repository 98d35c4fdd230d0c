// The commands of the console. Each begins with a verb, such as `elect`.
import { commandSchema, type Command, type CommandOf, type NodeEvent } from '../api/contract';
import type { Application } from '../app/application';
import { UserError } from '../base/errors';
import { validate } from '../base/validate';
import { canonical, unknown } from '../base/words';
import { PARAMS } from '../catalogue/built-ins';
import { writeText } from '../config/files';
import { writeTrace } from '../trace/trace-file';
import { findUsage, requireCount, verbOf } from './usage';

export interface Invocation {
  application: Application;
  words: string[];
  /** All that follows the verb, as it was typed. */
  rest: string;
  quit: () => void;
}

/** A command to execute. Each field that is a function reads the next word of the line. */
export type Template = { type: Command['type'] } & Record<string, unknown>;

/** For a verb that needs more than a template. Gives a command to run or an event to show. */
type Handler = (line: Invocation) => Template | NodeEvent | void | Promise<NodeEvent | void>;

function number(word = ''): number {
  if (!/^-?\d+(\.\d+)?$/.test(word)) throw new UserError(`"${word}" is not a number`);
  return Number(word);
}

function onOff(word = ''): boolean {
  if (!/^(on|off)$/i.test(word)) throw new UserError(`"${word}" is neither on nor off`);
  return word.toLowerCase() === 'on';
}

const text = (word?: string) => word;
const numberOrAuto = (word?: string) => (word === 'auto' ? null : number(word));
const unquoted = (rest: string) => rest.replace(/^(["'])(.*)\1$/, '$2');
const ENDS = { a: number, b: number };

function checked<Type extends Command['type']>(type: Type, fields: object): CommandOf<Type> {
  return validate(commandSchema, { type, ...fields }) as CommandOf<Type>;
}

const SETTINGS: Record<string, (word: string, application: Application) => object> = {
  manual: (word) => ({ manual: onOff(word) }),
  order: (word) => ({ ringOrder: canonical(word) }),
  columns: (word) => ({ meshColumns: numberOrAuto(word) }),
  patience: (word) => ({ patience: number(word) }),
  'added-nodes': (word, application) => ({
    onlyAddedBy: onOff(word) ? null : application.snapshot().mainId,
  }),
};

const set: Handler = ({ application, words: [name = '', value = ''] }) => {
  const params = Object.keys({ ...PARAMS, ...application.snapshot().algorithm.params });
  const names = [...Object.keys(SETTINGS), ...params];
  const key = names.find((candidate) => canonical(candidate) === canonical(name));
  if (key === undefined) throw new UserError(unknown('setting', name, names));
  return {
    type: 'configure',
    ...(SETTINGS[key]?.(value, application) ?? { params: { [key]: number(value) } }),
  };
};

const board: Handler = async ({ application, rest }) => {
  if (rest === '') {
    const entries = await application.execute({ type: 'board' });
    const { waiting } = await application.execute({ type: 'board-page' });
    return { event: 'board', entries, waiting: waiting.items };
  }
  const { id, text } = await application.execute(checked('add-entry', { text: rest }));
  return { event: 'accepted', id, text };
};

const post: Handler = async ({ application, rest }) => {
  const [, from, to, text] = /^(\S+)\s+(\S+)\s+(.*)$/s.exec(rest) ?? [];
  const command = checked('send-post', { from, to, text });
  return { event: 'posted', post: await application.execute(command) };
};

const receive: Handler = async ({ application, words: [to] }) => ({
  event: 'received',
  post: await application.execute(checked('receive-post', { to })),
});

const EXPERIMENT_TRACE = { type: 'experiment-trace', part: 'all' } as const;

const trace: Handler = async ({ application, rest }) => {
  const file = unquoted(rest);
  const { ownExperiment, experiments } = application.snapshot();
  const isRunning = experiments.some((one) => one.name === ownExperiment && one.isRunning);
  const last = application.log.entries.findLast(
    ({ kind }) => kind === 'stopped' || kind === 'leader',
  );
  const saved = await application.execute(
    isRunning || last?.kind === 'stopped' ? EXPERIMENT_TRACE : ({ type: 'trace' } as const),
  );
  writeText(file, writeTrace(saved));
  return { event: 'saved', file, algorithm: saved.algorithm };
};

const status: Handler = async ({ application }) => {
  const counts = await application.execute({ type: 'count-messages' });
  return { event: 'status', ...(await application.execute({ type: 'status' })), ...counts };
};

const run: Handler = ({ words: [algorithm, on, ...ids] }) => {
  if (on !== undefined && (on.toLowerCase() !== 'on' || ids.length === 0))
    throw new UserError('usage: run NAME [on ID...]');
  return { type: 'run', algorithm, ...(on && { on: ids.map(number) }) };
};

const verdict: Handler = async ({ application }) => ({
  event: 'verdict',
  ...(await application.execute({ type: 'verdict' })),
});

/** A share is written as 0.2 or as 20%. */
const share = (word = '') => (word.endsWith('%') ? number(word.slice(0, -1)) / 100 : number(word));

/** By usage, what may follow `experiment`. */
const CONTROLS: Record<string, (words: string[]) => object> = {
  'auto on|off': ([word]) => ({ auto: onOff(word) }),
  'pace MS': ([word]) => ({ paceMs: number(word) }),
  pause: () => ({ paused: true }),
  step: () => ({ step: true }),
  resume: () => ({ paused: false }),
  'loss SHARE': ([word]) => ({ loss: share(word) }),
  'duplication SHARE': ([word]) => ({ duplication: share(word) }),
  'reordering SHARE': ([word]) => ({ reordering: share(word) }),
  'delay MS': ([word]) => ({ delayMs: number(word) }),
  'crash ID': ([word]) => ({ crash: number(word) }),
  'restart ID': ([word]) => ({ restart: number(word) }),
  'split ID...': (words) => ({ apart: words.map(number) }),
  heal: () => ({ apart: [] }),
};

const experiment: Handler = ({ words: [name, ...words] }) => {
  if (name === undefined)
    throw new UserError(`usage: experiment ${Object.keys(CONTROLS).join(' | ')}`);
  const [usage, read] = findUsage(CONTROLS, 'control', name);
  requireCount(usage, words.length, 'experiment ');
  return { type: 'control', ...read(words) };
};

const help: Handler = () => ({
  event: 'help',
  commands: Object.entries(VERBS).map(([usage, [does]]) => ({ usage, does })),
});

const split: Handler = ({ words }) => ({ type: 'split', ids: words.map(number) });
const join: Handler = ({ rest }) => ({ type: 'join', lab: unquoted(rest) });
const load: Handler = ({ application, rest }) => application.files.scripts.load(unquoted(rest));
const network: Handler = (line) => ({ event: 'network', ...line.application.snapshot().network });

/** By usage, in which an argument in brackets is optional. `help` lists them in this order. */
export const VERBS: Record<string, [does: string, action: Template | Handler]> = {
  'elect [ALGORITHM]': ['start an election from this node', { type: 'elect', algorithm: text }],
  'elect-all [ALGORITHM]': [
    'start one from every node at once',
    { type: 'elect', algorithm: text, from: 'all' },
  ],
  collect: ["gather every node's data through the leader", { type: 'collect' }],
  status: ['show members, leader and neighbours', status],
  'value N': ["set this node's number", { type: 'value', value: number }],
  'algorithm NAME': ["choose the lab's algorithm", { type: 'configure', algorithm: text }],
  'overlay NAME': ["choose the lab's overlay", { type: 'configure', overlay: text }],
  'set NAME VALUE': [
    `change ${Object.keys(SETTINGS).join(', ')} or a parameter of the algorithm`,
    set,
  ],
  'pace MS': ['delay each election message, lab-wide', { type: 'configure', paceMs: number }],
  pause: ['hold all election messages', { type: 'configure', paused: true }],
  step: ['release one held message on each node', { type: 'step' }],
  resume: ['end the pause', { type: 'configure', paused: false }],
  'off ID': ['switch a node off', { type: 'switch', id: number, on: false }],
  'on ID': ['switch it on again', { type: 'switch', id: number, on: true }],
  'split ID...': ['split these nodes from the rest', split],
  heal: ['end the split', { type: 'heal' }],
  'cut A B': ['cut a link of the overlay', { type: 'cut', ...ENDS }],
  'mend A B': ['mend it', { type: 'mend', ...ENDS }],
  'link A B [WEIGHT]': [
    'add or weigh a link; the overlay becomes custom',
    { type: 'link', ...ENDS, weight: (word = '1') => number(word) },
  ],
  'unlink A B': ['remove a link; the overlay becomes custom', { type: 'unlink', ...ENDS }],
  'parent ID PARENT|auto': [
    "set a node's parent in the tree",
    { type: 'edit-node', id: number, parent: numberOrAuto },
  ],
  'observer ID on|off': [
    'have a node watch without taking part',
    { type: 'edit-node', id: number, observer: onOff },
  ],
  'run NAME [on ID...]': ["start an experiment on this node's group, or the whole lab", run],
  'request TEXT': [
    'give this node a request, in words or as JSON',
    ({ rest }) => ({ type: 'request', request: rest }),
  ],
  'experiment [CONTROL...]': [
    `change it: ${Object.keys(CONTROLS).map(verbOf).join(', ')}`,
    experiment,
  ],
  verdict: ['judge the experiment so far', verdict],
  stop: ['end the experiment', { type: 'stop' }],
  'group [NAME]': [
    'put this PC in a group, or in none',
    { type: 'group', name: (word?: string) => word ?? null },
  ],
  'groups N': ['deal the lab into groups of about N; 0 ends them', { type: 'deal', size: number }],
  'as ID': ['act as another node of this PC', { type: 'act-as', id: number }],
  add: ['add a node on this PC', { type: 'add-local' }],
  'remove ID': ['stop a node that was added here', { type: 'remove-local', id: number }],
  'board [TEXT]': ['add an entry to the board, or show it', board],
  'post FROM TO TEXT': ['queue a post', post],
  'receive NAME': ['take the oldest post for that name', receive],
  'load FILE': ['give a script to every member, and again whenever it is saved', load],
  'withdraw NAME': ['take a script out of the lab', { type: 'withdraw', name: text }],
  'scripts on|off': [
    "run or refuse others' scripts on this node",
    { type: 'accept-scripts', on: onOff },
  ],
  lock: [
    "lock the lab's settings, faults and scripts against the others",
    { type: 'lock', on: true },
  ],
  unlock: ['lift the lock', { type: 'lock', on: false }],
  'peer HOST[:PORT]': ['contact a node by its address', { type: 'contact', address: text }],
  'forget HOST[:PORT]': [
    'stop looking for a node that was named',
    { type: 'forget', address: text },
  ],
  'join LAB...': ['leave this lab for another', join],
  network: ['say what is wrong with the network, if anything', network],
  'trace FILE': ['save the experiment, or the election if that came later', trace],
  help: ['list these commands', help],
  quit: ['say goodbye to the lab and stop', ({ quit }) => quit()],
};
