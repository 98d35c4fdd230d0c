import type { Id } from '../base/id';
import type { Effects, Input, Route } from '../runtime/instance';
import type { Runner } from '../runtime/runner';
import type { Message } from '../sdk/api';
import type { TraceRecorder } from '../trace/recorder';

/** The way from one node to another. */
export interface Channel {
  readonly to: Id;
  readonly node: SimNode;
  /** When its last message arrives. No later one may overtake that. */
  lastArrival: number;
}

/** What a node's effects go to. */
export interface Medium {
  readonly nodes: ReadonlyMap<Id, SimNode>;
  readonly journal: TraceRecorder | null;
  transmit(from: Id, channel: Channel, message: Message, route: Route): void;
  schedule(node: SimNode, input: Input, afterMs: number): void;
}

/** A simulated node. Large runs wait mostly for memory, so it makes its tables only when needed. */
export class SimNode implements Effects {
  runner: Runner | null = null;
  leader: Id | null = null;
  /** Rises whenever the state is lost, so that what was on its way to the old state is dropped. */
  life = 0;
  #marks: Set<Id> | undefined;
  #timers: Map<string, Input> | undefined;
  /** A ring needs no more than the first two. */
  #first: Channel | undefined;
  #second: Channel | undefined;
  #others: Map<Id, Channel> | undefined;

  constructor(
    readonly id: Id,
    private readonly medium: Medium,
  ) {}

  get marks(): Iterable<Id> {
    return this.#marks ?? [];
  }

  /** Takes its state away. */
  wipe(): void {
    this.life++;
    this.runner = null;
    this.#marks = this.#timers = undefined;
  }

  /** False for a timer that has been cleared or replaced. */
  awaits(timer: Input & { kind: 'timer' }): boolean {
    return this.#timers?.get(timer.name) === timer;
  }

  send(to: Id, message: Message, route: Route): void {
    const channel = this.#known(to) ?? this.#open(to);
    if (!channel) throw new Error(`sent ${message.type} to ${to}, which is no node`);
    this.medium.transmit(this.id, channel, message, route);
  }

  decide(leader: Id): void {
    this.leader = leader;
    this.medium.journal?.add({ node: this.id, kind: 'decide', leader });
  }

  mark(id: Id): void {
    (this.#marks ??= new Set()).add(id);
    this.medium.journal?.add({ node: this.id, kind: 'mark', id });
  }

  log(text: string): void {
    this.medium.journal?.add({ node: this.id, kind: 'log', text });
  }

  setTimer(name: string, ms: number): void {
    const input: Input = { kind: 'timer', name };
    (this.#timers ??= new Map()).set(name, input);
    this.medium.schedule(this, input, ms);
  }

  clearTimer(name: string): void {
    this.#timers?.delete(name);
  }

  #known(to: Id): Channel | undefined {
    if (this.#first?.to === to) return this.#first;
    return this.#second?.to === to ? this.#second : this.#others?.get(to);
  }

  #open(to: Id): Channel | undefined {
    const node = this.medium.nodes.get(to);
    if (!node) return undefined;
    const channel = { to, node, lastArrival: 0 };
    if (!this.#first) this.#first = channel;
    else if (!this.#second) this.#second = channel;
    else (this.#others ??= new Map()).set(to, channel);
    return channel;
  }
}
