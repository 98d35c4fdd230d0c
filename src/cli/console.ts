import { commandSchema } from '../api/contract';
import type { Application } from '../app/application';
import { messageOf, UserError } from '../base/errors';
import { canonical, shorten, unknown } from '../base/words';
import { MAX_LINE_LENGTH } from './lines';
import { VERBS, type Verb } from './verbs';

/** Entries and posts are sent this many at a time. Past that, reading waits. */
const MAX_OVERLAP = 100;

/** These must see the result of every line before them. */
const AFTER_ALL = ['board', 'quit'];

const nameOf = ({ usage }: Verb) => usage.replace(/ .*/, '');

function fits({ usage }: Verb, given: number): boolean {
  const slots = usage.split(' ').slice(1);
  const open = /(\.\.\.|FILE|TEXT\]?)$/.test(usage);
  return (
    given >= slots.filter((slot) => !slot.startsWith('[')).length && (open || given <= slots.length)
  );
}

/** Carries out lines of input. Whatever is refused becomes an event, and the node goes on. */
export class Console {
  readonly #running = new Set<Promise<void>>();

  constructor(
    private readonly application: Application,
    private readonly quit: () => void,
  ) {}

  /** Resolves when the next line may be read. A line that was too long is null. */
  obey(line: string | null): Promise<void> {
    return this.#reported(this.#obey(line));
  }

  async #obey(line: string | null): Promise<void> {
    if (line === null) throw new UserError(`a line may have at most ${MAX_LINE_LENGTH} characters`);
    const [, name = '', rest = ''] = /^(\S*)\s*(.*)$/s.exec(line.trim()) ?? [];
    if (name === '') return;
    const verb = VERBS.find((candidate) => nameOf(candidate) === canonical(name));
    if (!verb) throw new UserError(unknown('command', name, VERBS.map(nameOf)));
    const words = rest.split(/[\s,]+/).filter(Boolean);
    if (!fits(verb, words.length)) throw new UserError(`usage: ${verb.usage}`);

    if (!verb.overlaps?.(words)) {
      if (AFTER_ALL.includes(nameOf(verb))) await Promise.all(this.#running);
      return this.#run(verb, words, rest);
    }
    const running = this.#reported(this.#run(verb, words, rest)).finally(() =>
      this.#running.delete(running),
    );
    if (this.#running.add(running).size >= MAX_OVERLAP) await Promise.all(this.#running);
  }

  async #run(verb: Verb, words: string[], rest: string): Promise<void> {
    const command = await verb.run(words, { application: this.application, rest, quit: this.quit });
    if (!command) return;
    // The schema's names for the fields mean nothing to whoever typed the line.
    const { data, error } = commandSchema.safeParse(command);
    if (error)
      throw new UserError(
        `${nameOf(verb)} ${shorten(rest, 40)}: ${error.issues[0]?.message ?? ''}`,
      );
    await this.application.execute(data);
  }

  #reported(work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) =>
      this.application.emit({ event: 'error', message: messageOf(error) }),
    );
  }
}
