import { group } from 'd3-array';
import { getOrCreate } from '../base/get-or-create';
import type { Value } from '../sdk/interfaces';
import {
  expected,
  isFailedCas,
  isRead,
  textOf,
  written,
  type Append,
  type Operation,
} from './operation';
import type { Content, Register } from './register';

/** How a text can be made: by a put or as the missing key, or by an append to a shorter text. */
type Origin = { by: Operation | undefined } | { from: Origin; append: Append } | 'several';

const valueFrom = (by: Operation | undefined): Value => (by && written(by)) ?? null;

/**
 * Which writes each read has seen. Where a value can be made in only one way, the key holds it only
 * once. So all its reads must come before the next write, and that write may be known too.
 */
export class ReadsFrom {
  readonly readers = new Map<Content, Operation[]>();
  /** The append that must follow a content, and the content that an append must follow. */
  readonly successors = new Map<Content, Operation>();
  readonly predecessors = new Map<Operation, Content>();
  /** The origin of every value that matters is known. */
  readonly isComplete: boolean;
  /** Some read returned a value that the writes cannot make. */
  isImpossible = false;

  /** The reads that are known to have found what they expected. */
  readonly #certain: Set<Operation>;
  readonly #firsts;
  readonly #appends;
  readonly #firstLengths: Set<number>;
  readonly #appendLengths: Set<number>;

  constructor(
    operations: readonly Operation[],
    private readonly register: Register,
  ) {
    const firsts = [undefined, ...operations.filter((one) => written(one) !== undefined)];
    const appends = operations.filter((operation) => operation.type === 'append');
    this.#firsts = group(firsts, (by) => textOf(valueFrom(by)));
    this.#appends = group(appends, ({ value }) => value);
    const lengthsOf = (texts: Iterable<string>) => new Set([...texts].map(({ length }) => length));
    this.#firstLengths = lengthsOf(this.#firsts.keys());
    this.#appendLengths = lengthsOf(this.#appends.keys());

    this.isComplete = !operations.some(isFailedCas);
    this.#certain = new Set(
      operations.filter((one) => isRead(one) && one.returnedAt !== undefined && !isFailedCas(one)),
    );
    const ends = new Map<string, Content | undefined>();
    // A set also visits the entries that are added while it is walked.
    for (const read of this.#certain) {
      const text = textOf(expected(read) ?? null);
      const end = getOrCreate(ends, text, () => this.#link(this.#originOf(text)));
      if (end) getOrCreate(this.readers, end, () => []).push(read);
      else this.isComplete = false;
    }
  }

  /** Notes the order of the appends, and returns the content that they end in. */
  #link(origin: Origin | undefined): Content | undefined {
    this.isImpossible ||= origin === undefined;
    const appends: Append[] = [];
    let rest = origin;
    for (; typeof rest === 'object' && 'from' in rest; rest = rest.from) appends.push(rest.append);
    if (typeof rest !== 'object') return undefined;
    // A `cas` that never returned has happened after all, if its value was read.
    if (rest.by?.type === 'cas') this.#certain.add(rest.by);
    let content = this.register.holding(valueFrom(rest.by));
    for (const append of appends.reverse()) {
      this.successors.set(content, append);
      this.predecessors.set(append, content);
      content = this.register.appended(append, content);
    }
    return content;
  }

  #originOf(text: string): Origin | undefined {
    // An empty append could be anywhere in any value.
    if (this.#appendLengths.has(0)) return 'several';
    /** By length, the origin of that much of the text. */
    const origins = new Map<number, Origin>();
    const reach = (end: number, ways: number, origin: Origin) =>
      origins.set(end, origins.has(end) || ways > 1 ? 'several' : origin);
    for (const length of this.#firstLengths) {
      const firsts = length <= text.length && this.#firsts.get(text.slice(0, length));
      if (firsts) reach(length, firsts.length, { by: firsts[0] });
    }
    for (let at = 0; at < text.length; at++) {
      const from = origins.get(at);
      if (!from) continue;
      for (const length of this.#appendLengths) {
        const appends = this.#appends.get(text.slice(at, at + length)) ?? [];
        const [append] = appends;
        if (append?.value.length === length)
          reach(at + length, appends.length, from === 'several' ? from : { from, append });
      }
    }
    return origins.get(text.length);
  }
}
