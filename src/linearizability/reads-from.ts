import { group, sort } from 'd3-array';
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
  readonly #linked = new Map<Origin, Content>();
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
    const reads = operations.filter(
      (one) => isRead(one) && one.returnedAt !== undefined && !isFailedCas(one),
    );
    const expectedText = (read: Operation) => textOf(expected(read) ?? null);
    // In this order, a text follows those that begin with it, and their origins include its own.
    this.#certain = new Set(sort(reads, expectedText).reverse());
    let longer: { text: string; origins: Map<number, Origin> } | undefined;
    // A set also visits the entries that are added while it is walked.
    for (const read of this.#certain) {
      const text = expectedText(read);
      if (!longer?.text.startsWith(text)) longer = { text, origins: this.#originsOf(text) };
      const end = this.#link(longer.origins.get(text.length));
      if (end) getOrCreate(this.readers, end, () => []).push(read);
      else this.isComplete = false;
    }
  }

  /** Notes the order of the appends, and returns the content that they end in. */
  #link(origin: Origin | undefined): Content | undefined {
    this.isImpossible ||= origin === undefined;
    const chain: Extract<Origin, { from: unknown }>[] = [];
    let rest = origin;
    for (; typeof rest === 'object' && 'from' in rest && !this.#linked.has(rest); rest = rest.from)
      chain.push(rest);
    if (typeof rest !== 'object') return undefined;
    const by = 'by' in rest ? rest.by : undefined;
    // A `cas` that never returned has happened after all, if its value was read.
    if (by?.type === 'cas') this.#certain.add(by);
    let content = this.#linked.get(rest) ?? this.register.holding(valueFrom(by));
    for (const link of chain.reverse()) {
      this.successors.set(content, link.append);
      this.predecessors.set(link.append, content);
      this.#linked.set(link, (content = this.register.appended(link.append, content)));
    }
    return content;
  }

  /** By length, the origin of that much of the text. */
  #originsOf(text: string): Map<number, Origin> {
    const origins = new Map<number, Origin>();
    // An empty append could be anywhere in any value.
    const reach = (end: number, ways: number, origin: Origin) =>
      origins.set(
        end,
        origins.has(end) || ways > 1 || this.#appendLengths.has(0) ? 'several' : origin,
      );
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
    return origins;
  }
}
