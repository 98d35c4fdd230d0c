// Looks for an order of the operations on one key that explains their results. This is the search
// of Wing and Gong (1993), with Lowe's (2017) cache of the states that it has already tried.
import { ReadsFrom } from './reads-from';
import { isFailedCas, type Operation } from './operation';
import { Register, type Content } from './register';

/** What may still be spent, in looks at an operation. */
export interface Work {
  left: number;
}

interface Entry {
  operation: Operation;
  /** In order of the calls. */
  index: number;
  returnedAt: number;
  /** Nothing for an operation that never changes the key. */
  effect: string | undefined;
}

/** Some operations have been put in order. */
interface State {
  content: Content;
  /** Those that may come next, because no other has returned before their call. The first to return is first. */
  ready: Entry[];
  /** How many have been ready. */
  admitted: number;
  /** The latest write never returned, and nobody has read it. A put would make it pointless. */
  needsReader: boolean;
}

/** Nothing if the work ran out. */
export function isLinearizable(history: readonly Operation[], work: Work): boolean | undefined {
  work.left -= history.length;
  return new Search(history).run(work);
}

class Search {
  readonly #register: Register;
  readonly #readsFrom: ReadsFrom;
  readonly #entries: Entry[];
  readonly #entryOf: Map<Operation, Entry>;

  constructor(history: readonly Operation[]) {
    const known = history.filter(
      ({ type, returnedAt }) => type !== 'get' || returnedAt !== undefined,
    );
    const register = (this.#register = new Register(known));
    // A write that nobody saw is needed only if it returned, or to explain why a `cas` failed.
    const operations = known.some(isFailedCas)
      ? known
      : known.filter((one) => one.returnedAt !== undefined || !register.isUnseen(one));
    this.#readsFrom = new ReadsFrom(operations, register);
    this.#entries = operations
      .toSorted((a, b) => a.calledAt - b.calledAt)
      .map((operation, index) => ({
        operation,
        index,
        returnedAt: operation.returnedAt ?? Number.MAX_VALUE,
        effect:
          operation.type === 'get' || isFailedCas(operation)
            ? undefined
            : register.effectOf(operation),
      }));
    this.#entryOf = new Map(this.#entries.map((entry) => [entry.operation, entry]));
  }

  run(work: Work): boolean | undefined {
    if (this.#readsFrom.isImpossible) return false;
    const content = this.#register.holding(null);
    const tried = new Set<string>();
    const first = this.#advance({ content, ready: [], admitted: 0, needsReader: false });
    const stack: Iterator<State, undefined>[] = [[first].values()];
    for (let choices = stack.at(-1); choices; choices = stack.at(-1)) {
      const state = choices.next().value;
      if (!state) {
        stack.pop();
        continue;
      }
      if (state.ready[0]?.operation.returnedAt === undefined) return true;
      if ((work.left -= state.ready.length) < 0) return undefined;
      const key = `${state.content.id} ${state.needsReader} ${state.ready.map(({ index }) => index).join()}`;
      if (tried.has(key)) continue;
      tried.add(key);
      // If no later operation depends on the choices so far, no other choices can do better.
      if (this.#readsFrom.isComplete && !state.needsReader && this.#mayLeave(state))
        stack.length = 0;
      stack.push(this.#successors(state));
    }
    return false;
  }

  *#successors(state: State): Generator<State, undefined> {
    // Of the writes that do the same, the one that returns first is the best to take first.
    const effects = new Set<string>();
    for (const entry of state.ready) {
      const { operation, effect } = entry;
      if (effect === undefined || effects.has(effect)) continue;
      effects.add(effect);
      if (state.needsReader && operation.type === 'put') continue;
      const needed = this.#readsFrom.predecessors.get(operation) ?? state.content;
      if (needed !== state.content || !this.#mayLeave(state, operation)) continue;
      const content = this.#register.after(operation, state.content);
      const needsReader = operation.returnedAt === undefined;
      if (!content || (needsReader && content === state.content)) continue;
      const ready = state.ready.filter((other) => other !== entry);
      yield this.#advance({ content, ready, admitted: state.admitted, needsReader });
    }
  }

  /** Whether nothing but this operation still needs what the key holds. */
  #mayLeave({ content, ready, admitted }: State, by?: Operation): boolean {
    const { readers, successors } = this.#readsFrom;
    const isDone = (reader: Operation) => {
      const entry = this.#entryOf.get(reader);
      return reader === by || (entry && entry.index < admitted && !ready.includes(entry));
    };
    return (successors.get(content) ?? by) === by && (readers.get(content) ?? []).every(isDone);
  }

  /** Admits the operations that have become ready. A read that fits is taken at once: that does no harm. */
  #advance(state: State): State {
    const isTaken = ({ operation, effect }: Entry) => {
      const fits = effect === undefined && this.#register.after(operation, state.content);
      if (fits) state.needsReader = false;
      return fits;
    };
    const ready = (state.ready = state.ready.filter((entry) => !isTaken(entry)));
    for (let next; (next = this.#entries[state.admitted]); state.admitted++) {
      const { operation, returnedAt } = next;
      if (operation.calledAt > (ready[0]?.returnedAt ?? Infinity)) break;
      if (!isTaken(next))
        ready.splice(ready.findLastIndex((one) => one.returnedAt <= returnedAt) + 1, 0, next);
    }
    return state;
  }
}
