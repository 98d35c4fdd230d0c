import { commandSchema, type Command, type CommandOf } from '../api/contract';
import type { Application } from '../app/application';
import { UserError } from '../base/errors';
import { validate } from '../base/validate';
import { canonical, unknown } from '../base/words';
import { PARAMS } from '../catalogue/built-ins';
import { writeText } from '../config/files';
import { writeTrace } from '../trace/trace-file';

export interface Verb {
  /** Arguments in capitals are required; those in brackets are not. */
  usage: string;
  does: string;
  /** Whether the next line may be read while this one waits for other nodes. */
  overlaps?: (words: string[]) => boolean;
  /** Gives the command to execute, if there is one left to. */
  run(words: string[], context: Context): object | undefined | Promise<undefined>;
}

interface Context {
  application: Application;
  /** All that follows the verb, as it was typed. */
  rest: string;
  quit(): void;
}

function number(word: string | undefined): number {
  if (!/^-?\d+(\.\d+)?$/.test(word ?? '')) throw new UserError(`"${word ?? ''}" is not a number`);
  return Number(word);
}

function onOff(word = ''): boolean {
  if (!/^(on|off)$/i.test(word)) throw new UserError(`"${word}" is neither on nor off`);
  return word.toLowerCase() === 'on';
}

function checked<Type extends Command['type']>(type: Type, fields: object): CommandOf<Type> {
  return validate(commandSchema, { type, ...fields }) as CommandOf<Type>;
}

const ends = ([a, b]: string[]) => ({ a: number(a), b: number(b) });
const configure = (choices: object) => ({ type: 'configure', ...choices });

const SETTINGS: Record<string, (word: string) => object> = {
  manual: (word) => ({ manual: onOff(word) }),
  order: (word) => ({ ringOrder: canonical(word) }),
  columns: (word) => ({ meshColumns: word === 'auto' ? null : number(word) }),
  patience: (word) => ({ patience: number(word) }),
};

export const VERBS: Verb[] = [
  {
    usage: 'elect [ALGORITHM]',
    does: 'start an election from this node',
    run: ([algorithm]) => ({ type: 'elect', algorithm }),
  },
  {
    usage: 'elect-all [ALGORITHM]',
    does: 'start one from every node at once',
    run: ([algorithm]) => ({ type: 'elect', algorithm, from: 'all' }),
  },
  {
    usage: 'collect',
    does: "gather every node's data through the leader",
    run: () => ({ type: 'collect' }),
  },
  {
    usage: 'status',
    does: 'show members, leader and neighbours',
    async run(_, { application }) {
      application.emit({ event: 'status', ...(await application.execute({ type: 'status' })) });
      return undefined;
    },
  },
  {
    usage: 'value N',
    does: "set this node's number",
    run: ([value]) => ({ type: 'value', value: number(value) }),
  },
  {
    usage: 'algorithm NAME',
    does: "choose the lab's algorithm",
    run: ([algorithm]) => configure({ algorithm }),
  },
  {
    usage: 'overlay NAME',
    does: "choose the lab's overlay",
    run: ([overlay]) => configure({ overlay }),
  },
  {
    usage: 'set NAME VALUE',
    does: `change ${Object.keys(SETTINGS).join(', ')} or a parameter of the algorithm`,
    run([name = '', value = ''], { application }) {
      const params = Object.keys({ ...PARAMS, ...application.snapshot().algorithm.params });
      const names = [...Object.keys(SETTINGS), ...params];
      const key = names.find((candidate) => canonical(candidate) === canonical(name));
      if (key === undefined) throw new UserError(unknown('setting', name, names));
      return configure(SETTINGS[key]?.(value) ?? { params: { [key]: number(value) } });
    },
  },
  {
    usage: 'pace MS',
    does: 'delay each election message, lab-wide',
    run: ([ms]) => configure({ paceMs: number(ms) }),
  },
  { usage: 'pause', does: 'hold all election messages', run: () => configure({ paused: true }) },
  { usage: 'step', does: 'release one held message on each node', run: () => ({ type: 'step' }) },
  { usage: 'resume', does: 'end the pause', run: () => configure({ paused: false }) },
  {
    usage: 'off ID',
    does: 'switch a node off',
    run: ([id]) => ({ type: 'switch', id: number(id), on: false }),
  },
  {
    usage: 'on ID',
    does: 'switch it on again',
    run: ([id]) => ({ type: 'switch', id: number(id), on: true }),
  },
  {
    usage: 'split ID...',
    does: 'split these nodes from the rest',
    run: (ids) => ({ type: 'split', ids: ids.map(number) }),
  },
  { usage: 'heal', does: 'end the split', run: () => ({ type: 'heal' }) },
  {
    usage: 'cut A B',
    does: 'cut a link of the overlay',
    run: (words) => ({ type: 'cut', ...ends(words) }),
  },
  { usage: 'mend A B', does: 'mend it', run: (words) => ({ type: 'mend', ...ends(words) }) },
  {
    usage: 'link A B [WEIGHT]',
    does: 'add or weigh a link; the overlay becomes custom',
    run: (words) => ({ type: 'link', ...ends(words), weight: number(words[2] ?? '1') }),
  },
  {
    usage: 'unlink A B',
    does: 'remove a link; the overlay becomes custom',
    run: (words) => ({ type: 'unlink', ...ends(words) }),
  },
  {
    usage: 'parent ID PARENT|auto',
    does: "set a node's parent in the tree",
    run: ([id, parent]) => ({
      type: 'edit-node',
      id: number(id),
      parent: parent === 'auto' ? null : number(parent),
    }),
  },
  {
    usage: 'observer ID on|off',
    does: 'have a node watch without taking part',
    run: ([id, flag]) => ({ type: 'edit-node', id: number(id), observer: onOff(flag) }),
  },
  { usage: 'add', does: 'add a node on this PC', run: () => ({ type: 'add-local' }) },
  {
    usage: 'remove ID',
    does: 'stop a node that was added here',
    run: ([id]) => ({ type: 'remove-local', id: number(id) }),
  },
  {
    usage: 'board [TEXT]',
    does: 'add an entry to the board, or show it',
    overlaps: (words) => words.length > 0,
    async run(_, { application, rest }) {
      if (rest === '') {
        application.emit({ event: 'board', entries: await application.execute({ type: 'board' }) });
      } else {
        const { id, text } = await application.execute(checked('add-entry', { text: rest }));
        application.emit({ event: 'accepted', id, text });
      }
      return undefined;
    },
  },
  {
    usage: 'post FROM TO TEXT',
    does: 'queue a post',
    overlaps: () => true,
    async run(_, { application, rest }) {
      const [, from, to, text] = /^(\S+)\s+(\S+)\s+(.*)$/s.exec(rest) ?? [];
      application.emit({
        event: 'posted',
        post: await application.execute(checked('send-post', { from, to, text })),
      });
      return undefined;
    },
  },
  {
    usage: 'receive NAME',
    does: 'take the oldest post for that name',
    overlaps: () => true,
    async run([to], { application }) {
      application.emit({
        event: 'received',
        post: await application.execute(checked('receive-post', { to })),
      });
      return undefined;
    },
  },
  {
    usage: 'load FILE',
    does: 'give a script to every member, and again whenever it is saved',
    async run(_, { application, rest }) {
      await application.files.scripts.load(unquoted(rest));
      return undefined;
    },
  },
  {
    usage: 'withdraw NAME',
    does: 'take a script out of the lab',
    run: ([name]) => ({ type: 'withdraw', name }),
  },
  {
    usage: 'scripts on|off',
    does: "run or refuse others' scripts on this node",
    run: ([flag]) => ({ type: 'accept-scripts', on: onOff(flag) }),
  },
  {
    usage: 'lock',
    does: "lock the lab's settings, faults and scripts against the others",
    run: () => ({ type: 'lock', on: true }),
  },
  { usage: 'unlock', does: 'lift the lock', run: () => ({ type: 'lock', on: false }) },
  {
    usage: 'peer HOST[:PORT]',
    does: 'contact a node by its address',
    run: ([address]) => ({ type: 'contact', address }),
  },
  {
    usage: 'forget HOST[:PORT]',
    does: 'stop looking for a node that was named',
    run: ([address]) => ({ type: 'forget', address }),
  },
  {
    usage: 'join LAB...',
    does: 'leave this lab for another',
    run: (_, { rest }) => ({ type: 'join', lab: unquoted(rest) }),
  },
  {
    usage: 'network',
    does: 'say what is wrong with the network, if anything',
    run(_, { application }) {
      application.emit({ event: 'network', ...application.snapshot().network });
      return undefined;
    },
  },
  {
    usage: 'trace FILE',
    does: 'save the latest run, from all members',
    async run(_, { application, rest }) {
      const file = unquoted(rest);
      writeText(file, writeTrace(await application.execute({ type: 'trace' })));
      application.emit({ event: 'saved', file });
      return undefined;
    },
  },
  {
    usage: 'help',
    does: 'list these commands',
    run(_, { application }) {
      application.emit({
        event: 'help',
        commands: VERBS.map(({ usage, does }) => ({ usage, does })),
      });
      return undefined;
    },
  },
  {
    usage: 'quit',
    does: 'say goodbye to the lab and stop',
    run(_, context) {
      context.quit();
      return undefined;
    },
  },
];

function unquoted(text: string): string {
  return text.replace(/^(["'])(.*)\1$/, '$2');
}
