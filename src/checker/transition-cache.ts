import { getOrCreate } from '../base/get-or-create';
import { TIMELY_MS } from '../sdk/problem';
import { jsonOf, type State } from '../model/state';
import { inNanoseconds } from '../model/timing';
import type { NodeContext } from '../runtime/context';
import type { Input } from '../runtime/input';
import type { Step, StepRequest } from '../runtime/step';

const ROUTES = { link: 0, direct: 1, reply: 2 };

/**
 * Gives equal values equal numbers, so that no step is taken twice and equal states get one key.
 * That is sound only if a node is no more than its state, which the audit checks.
 */
export class TransitionCache {
  readonly #numbers = new Map<string, number>();
  readonly #known = new WeakMap<object, number>();
  readonly #steps = new Map<string, Step | { error: unknown }>();

  constructor(private readonly takeStep: (request: StepRequest) => Step) {}

  step(request: StepRequest): Step {
    const { context, memory, input, durable } = request;
    const key = `${this.#ofContext(context)} ${memory ? this.#of(memory) : `d${durable}`} ${input && this.#ofInput(input)}`;
    const result = getOrCreate(this.#steps, key, () => {
      try {
        return this.takeStep(request);
      } catch (error) {
        return { error };
      }
    });
    if ('error' in result) throw result.error;
    return result;
  }

  /**
   * Equal for states that have the same future. What is left of a node's allowance is not part of
   * it, or no cycle would ever close. Random runs and replays count the allowance exactly.
   */
  keyOf(state: State): string {
    const { processes, channels, notices, now, timed, faults, network, gone } = state;
    const parts: (number | string)[] = [this.#of(state.problem, jsonOf), state.requests];
    for (const process of processes) {
      if (!process?.memory || process.stopped) {
        parts.push(`x${process?.context.boot ?? 0}`, this.#ofText(process?.durable ?? ''));
        continue;
      }
      parts.push(
        process.started ? 's' : 'n',
        this.#ofContext(process.context),
        this.#of(process.memory),
      );
      if (process.timers.length === 0) continue;
      const timers = process.timers.map(
        ({ name, dueAt }) => `t${this.#ofText(name)} ${inNanoseconds(dueAt - now)}`,
      );
      parts.push(...timers.sort());
    }
    for (const [at, channel] of channels.entries()) {
      if (channel.length > 0) parts.push(-1 - at);
      for (const { input, sentAt } of channel) {
        parts.push(this.#ofInput(input));
        // Once a message is late, its age no longer matters.
        if (timed) parts.push(inNanoseconds(Math.min(now - sentAt, TIMELY_MS + 1)));
      }
    }
    for (const { to, notice, sentAt } of notices)
      parts.push(`n${to}`, this.#of(notice), inNanoseconds(now - sentAt));
    if (faults > 0) parts.push(`f${faults}`, this.#ofText(network.key), ...gone);
    return parts.join();
  }

  #ofText(text: string): number {
    return getOrCreate(this.#numbers, text, () => this.#numbers.size);
  }

  #of(value: object, text: (value: never) => string = JSON.stringify): number {
    let number = this.#known.get(value);
    if (number === undefined) this.#known.set(value, (number = this.#ofText(text(value as never))));
    return number;
  }

  #ofContext(context: NodeContext): number {
    return this.#of(context, contextText);
  }

  #ofInput(input: Input): string {
    switch (input.kind) {
      case 'receive':
        return `m${ROUTES[input.route]} ${input.from} ${this.#of(input.message)}`;
      case 'neighbour':
        return `${input.up ? 'u' : 'd'}${input.id}`;
      case 'timer':
        return `t${input.name}`;
      case 'request':
        return `r${this.#of(input.request)}`;
      case 'start':
        return 'start';
    }
  }
}

function contextText(context: NodeContext): string {
  return JSON.stringify([context, [...context.place.weights]]);
}
