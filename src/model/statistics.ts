import type { Id } from '../base/id';
import type { Delivery } from '../runtime/input';
import { MessageCounts } from '../runtime/message-counts';
import type { Data } from '../sdk/api';

export const MAX_OUTPUTS = 100_000;

/** What is counted in a simulated run. */
export class Statistics {
  readonly messages = new MessageCounts();
  /** Like `messages`, but a broadcast counts once, as on a radio. */
  transmissions = 0;
  /** When a node last took a step. */
  lastStepAt = 0;
  /** The nodes that were started, in order. */
  readonly initiators: Id[] = [];
  /** The first `MAX_OUTPUTS`. */
  readonly outputs: { time: number; node: Id; output: Data }[] = [];
  outputCount = 0;
  /** By type. */
  readonly requests = new Map<string, number>();
  #lastSent: object | null = null;

  stepTaken(now: number): void {
    this.lastStepAt = now;
    this.#lastSent = null;
  }

  requestMade({ type }: Data): void {
    this.requests.set(type, (this.requests.get(type) ?? 0) + 1);
  }

  outputMade(time: number, node: Id, output: Data): void {
    if (++this.outputCount <= MAX_OUTPUTS) this.outputs.push({ time, node, output });
  }

  messageSent(to: Id, delivery: Delivery): void {
    if (!this.messages.add(to, delivery)) return;
    if (delivery.message !== this.#lastSent) this.transmissions++;
    this.#lastSent = delivery.message;
  }
}
