import type { Id } from '../base/id';
import type { Data, Message } from '../sdk/api';
import type { TraceEvent } from './trace';

type TracedInput =
  | { kind: 'start' }
  | { kind: 'request'; request: Data }
  | { kind: 'receive'; from: Id; ref: string; message: Message }
  | { kind: 'timer'; name: string }
  | { kind: 'neighbour'; id: Id; up: boolean };

interface RecorderLimits {
  events: number;
  /** Characters of JSON. */
  size: number;
  /** Which events are kept when a limit is reached. */
  keep: 'first' | 'last';
}

/** Records events within limits. They are stored as JSON, so later mutations cannot alter them. */
export class TraceRecorder {
  truncated = false;
  #lines: string[] = [];
  #size = 0;
  readonly #states = new Map<Id, string>();

  constructor(
    private readonly now: () => number,
    private readonly limits: RecorderLimits,
    /** Is given each event's kind and JSON, whether or not it is kept here. */
    private readonly added?: (kind: TraceEvent['kind'], json: string) => void,
  ) {}

  get full(): boolean {
    return this.truncated && this.limits.keep === 'first';
  }

  add(event: Untimed<TraceEvent>): void {
    if (this.full) return;
    const line = JSON.stringify({ time: this.now(), ...event });
    this.added?.(event.kind, line);
    const { events, size, keep } = this.limits;
    if (this.#lines.length >= events || this.#size + line.length > size) {
      this.truncated = true;
      if (keep === 'first' || line.length > size / 2) return;
      this.#dropOlderHalf();
    }
    this.#lines.push(line);
    this.#size += line.length;
  }

  /** Records an input, without the fields that do not belong in a trace. */
  input(node: Id, input: TracedInput): void {
    if (input.kind === 'timer') return this.add({ node, kind: 'timer', name: input.name });
    if (input.kind !== 'receive') return this.add({ node, ...input });
    const { kind, from, ref, message } = input;
    this.add({ node, kind, from, ref, message: { ...message } });
  }

  send(node: Id, to: Id, ref: string, message: Message): void {
    this.add({ node, kind: 'send', to, ref, message: { ...message } });
  }

  decide(node: Id, id: Id): void {
    this.add({ node, kind: 'decide', leader: id });
  }

  /** Records a node's state if it has changed, or has just been made. `durable` is JSON. */
  state(node: Id, state: unknown, durable?: string, isInitial = false): void {
    if (this.full) return;
    const json = JSON.stringify(state) + (durable ?? '');
    if (!isInitial && this.#states.get(node) === json) return;
    this.#states.set(node, json);
    this.add({ node, kind: 'state', state, durable: durable && (JSON.parse(durable) as unknown) });
  }

  get length(): number {
    return this.#lines.length;
  }

  /** All the events, or so many of the last. */
  events(most = Infinity): TraceEvent[] {
    return this.#lines
      .slice(Math.max(0, this.length - most))
      .map((line) => JSON.parse(line) as TraceEvent);
  }

  #dropOlderHalf(): void {
    const { events, size } = this.limits;
    let dropped = 0;
    for (const line of this.#lines) {
      if (this.#lines.length - dropped <= events / 2 && this.#size <= size / 2) break;
      this.#size -= line.length;
      dropped++;
    }
    this.#lines = this.#lines.slice(dropped);
  }
}

type Untimed<Event> = Event extends unknown ? Omit<Event, 'time'> : never;
