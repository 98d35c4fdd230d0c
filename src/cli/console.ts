import { commandSchema, type NodeEvent } from '../api/contract';
import type { Application } from '../app/application';
import { messageOf, must, UserError } from '../base/errors';
import { shorten } from '../base/words';
import { MAX_LINE_LENGTH } from './lines';
import { findUsage, requireCount, verbOf } from './usage';
import { VERBS, type Invocation, type Template } from './verbs';

/** At most this many entries and posts are under way at once. Then reading waits for them. */
const MAX_CONCURRENT = 100;

function fill(template: Template, [...words]: string[]): object {
  const read = (field: unknown) =>
    typeof field === 'function' ? (field as (word?: string) => unknown)(words.shift()) : field;
  return Object.fromEntries(Object.entries(template).map(([key, field]) => [key, read(field)]));
}

/** Executes lines of input. An error becomes an event, and the node keeps running. */
export class Console {
  readonly #running = new Set<Promise<void>>();

  constructor(
    private readonly application: Application,
    private readonly quit: () => void,
  ) {}

  /** Resolves when the next line may be read. A line that was too long is null. */
  execute(line: string | null): Promise<void> {
    return this.#reportingErrors(this.#execute(line));
  }

  async #execute(line: string | null): Promise<void> {
    if (line === null) throw new UserError(`a line may have at most ${MAX_LINE_LENGTH} characters`);
    const [, name = '', rest = ''] = /^(\S*)\s*(.*)$/s.exec(line.trim()) ?? [];
    if (name === '') return;
    const [usage] = findUsage(VERBS, 'command', name);
    const verb = verbOf(usage);
    const words = rest.split(/[\s,]+/).filter(Boolean);
    requireCount(usage, words.length);
    const run = () =>
      this.#run(usage, { application: this.application, words, rest, quit: this.quit });

    // These wait for other nodes, so the next line is read meanwhile.
    if (verb === 'post' || verb === 'receive' || (verb === 'board' && words.length > 0)) {
      const running = this.#reportingErrors(run()).finally(() => this.#running.delete(running));
      if (this.#running.add(running).size >= MAX_CONCURRENT) await Promise.all(this.#running);
      return;
    }
    // These must see the result of every line before them.
    if (verb === 'board' || verb === 'quit') await Promise.all(this.#running);
    return run();
  }

  async #run(usage: string, line: Invocation): Promise<void> {
    const [, action] = must(VERBS[usage]);
    const result = typeof action === 'function' ? await action(line) : fill(action, line.words);
    if (!result) return;
    if ('event' in result) return this.application.events.emit(result as NodeEvent);
    const { data, error } = commandSchema.safeParse(result);
    // The error quotes the line, because the schema's field names would mean nothing to the user.
    const typed = `${verbOf(usage)} ${shorten(line.rest, 40)}`;
    if (error) throw new UserError(`${typed}: ${error.issues[0]?.message ?? ''}`);
    await this.application.execute(data);
  }

  #reportingErrors(work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) =>
      this.application.events.emit({ event: 'error', message: messageOf(error) }),
    );
  }
}
