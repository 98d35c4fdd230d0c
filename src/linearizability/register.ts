import { bisectLeft } from 'd3-array';
import { getOrCreate } from '../base/get-or-create';
import type { Value } from '../sdk/interfaces';
import { expected, isFailedCas, textOf, written, type Append, type Operation } from './operation';

/** A value that a key can hold. Equal values are one object. */
export interface Content {
  readonly id: number;
  /** Left out for all the values that no operation can tell apart. */
  readonly value?: Value;
}

/**
 * One key, as far as one history can see it. Values that no read returned, and that no append can
 * turn into one that a read returned, all count as one. That saves trying their many orders.
 */
export class Register {
  readonly unseen: Content = { id: 0 };
  readonly #contents = new Map<Value, Content>();
  readonly #appended = new Map<string, Content>();
  readonly #seen: Set<Value | undefined>;
  /** If there are appends, the sorted texts of the seen values. One that begins another is left out. */
  readonly #texts: string[] = [];

  constructor(operations: readonly Operation[]) {
    this.#seen = new Set(operations.map(expected));
    if (!operations.some(({ type }) => type === 'append')) return;
    const texts = [...this.#seen].map((value) => textOf(value ?? null)).sort();
    this.#texts = texts.filter((text, at) => !texts[at + 1]?.startsWith(text));
  }

  holding(value: Value): Content {
    return getOrCreate(this.#contents, value, () => {
      const text = textOf(value);
      const isSeen =
        this.#seen.has(value) || this.#texts[bisectLeft(this.#texts, text)]?.startsWith(text);
      return isSeen ? { id: this.#contents.size + 1, value } : this.unseen;
    });
  }

  /** What the key holds after the operation. Nothing if the operation cannot have its result here. */
  after(operation: Operation, before: Content): Content | undefined {
    if (operation.type === 'append') return this.appended(operation, before);
    const fits =
      operation.type === 'put' || (before.value === expected(operation)) !== isFailedCas(operation);
    if (!fits) return undefined;
    const value = written(operation);
    return value === undefined ? before : this.holding(value);
  }

  appended({ value }: Append, before: Content): Content {
    const text = before.value;
    if (text === undefined) return before;
    return getOrCreate(this.#appended, `${before.id} ${value}`, () =>
      this.holding(textOf(text) + value),
    );
  }

  /** Whether it is a write whose value no read can have seen. */
  isUnseen(operation: Operation): boolean {
    if (operation.type === 'append')
      return operation.value !== '' && !this.#texts.some((text) => text.includes(operation.value));
    const value = written(operation);
    return value !== undefined && this.holding(value) === this.unseen;
  }

  /** Equal for two writes that do the same, whatever the key holds. */
  effectOf(operation: Operation): string {
    if (operation.type !== 'cas' && this.isUnseen(operation)) return 'unseen';
    if (operation.type === 'append') return `append ${operation.value}`;
    const ids = [expected(operation), written(operation)].map((value) =>
      value === undefined ? '' : this.holding(value).id,
    );
    return ids.join();
  }
}
