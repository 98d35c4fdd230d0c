import type { Id } from '../base/id';
import { MAX_RECORD_EVENTS, type Envelope, type FrameOf } from '../protocol/frames';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import type { Settings } from '../protocol/settings';
import type { NodeContext } from '../runtime/context';
import type { Delivery, Input } from '../runtime/input';
import { MessageCounts } from '../runtime/message-counts';
import { Process, type Environment, type ProcessFailure } from '../runtime/process';
import type { Runnable } from '../runtime/program';
import { ScriptError } from '../runtime/script';
import { semanticsOf, type Semantics } from '../runtime/semantics';
import type { StepRequest } from '../runtime/step';
import type { Data } from '../sdk/api';
import type { View } from '../settings/view';
import { TraceRecorder } from '../trace/recorder';
import { Pacer } from './pacer';

/** A real node keeps the last events of a run. */
export const RECORD_LIMITS = {
  events: MAX_RECORD_EVENTS,
  size: 1024 * 1024,
  keep: 'last',
} as const;

/** What a run is opened with. Nothing here has to match the lab's own election. */
export interface RunSpec extends Omit<View, 'settings' | 'planned' | 'lowestIds' | 'digest'> {
  settings: Pick<Settings, 'script' | 'paceMs' | 'paused'>;
  /** Whether this node joins after the run has begun. */
  late: boolean;
  boot: number;
  /** For an experiment: what its process begins with, and what its last boot left in `durable`. */
  context?: Pick<NodeContext, 'down' | 'seed' | 'participants' | 'value'>;
  durable?: string;
}

/** Whoever opened a run. It sends the run's frames, and may follow what happens in it. */
export interface RunOwner {
  send(to: Id, frame: FrameOf<'run-message'>): void;
  decided?(id: Id, isFirst: boolean): void;
  output?(output: Data): void;
  failed?(message: string): void;
  stepTaken?(process: Process): void;
  requestsMade?(): number;
  /** A record that takes the place of the run's own, because it outlives the run. */
  recorder?: TraceRecorder;
  /** Something was added to the record. */
  progressed?(): void;
}

/** This node's part in one run on the real network: the environment of its process. */
export class Run implements Environment {
  readonly program: Runnable;
  readonly semantics: Semantics;
  readonly recorder: TraceRecorder;
  readonly pacer: Pacer;
  readonly startedAt: number;
  /** Everyone who has been a member during the run. */
  readonly members: Map<Id, Profile>;
  readonly sent = new MessageCounts();
  readonly received = new MessageCounts();
  /** The algorithm's latest decision. */
  decision: Id | null = null;
  /** Rises with each input, so that a window can tell when to look again. */
  activity = 0;
  /** Messages sent within this node's component, minus those received from it. */
  balance = 0;
  /** When the algorithm last took a step. */
  activeAt: number;
  endedAt: number | null = null;
  readonly process: Process | null;
  #refs = 0;

  /** An observer has no process. It keeps the run's name and members, so it can fetch the trace. */
  constructor(
    readonly name: string,
    readonly spec: RunSpec,
    private readonly host: Host,
    private readonly owner: RunOwner,
  ) {
    this.program = spec.algorithm;
    this.semantics = semanticsOf(spec.algorithm);
    this.startedAt = this.activeAt = host.clock.now();
    this.recorder =
      owner.recorder ??
      new TraceRecorder(() => Math.round(this.ageMs * 1000) / 1000, RECORD_LIMITS);
    this.pacer = new Pacer(host.clock, host.slices, spec.settings, {
      timers: () => this.process?.timers ?? [],
      handle: (input) => this.#handle(input),
    });
    this.members = new Map(spec.members.map((member) => [member.id, member]));
    const { place, params, late, boot } = spec;
    const seed = host.random.integer(0, 2 ** 31 - 1);
    const context = place && { place, params, late, boot, down: [], seed, ...spec.context };
    this.process = context && new Process(this, context, spec.durable);
    this.pacer.push(null);
  }

  get ended(): boolean {
    return this.endedAt !== null;
  }

  get ageMs(): number {
    return this.host.clock.now() - this.startedAt;
  }

  get neighbours(): readonly Id[] {
    return [...(this.process?.context.place.weights.keys() ?? [])];
  }

  feed(input: Input): void {
    if (this.ended) return;
    if (this.pacer.overflowing) this.process?.fail('too many messages are held back');
    else this.pacer.push(input);
  }

  deliver(from: Id, envelope: Envelope): void {
    this.feed({ kind: 'receive', from, ...envelope });
  }

  /** Records an event that is not a step of the process, such as a member's crash. */
  note(event: Parameters<TraceRecorder['add']>[0]): void {
    this.recorder.add(event);
    this.#progress();
  }

  end(): void {
    this.endedAt ??= this.host.clock.now();
    this.process?.stop();
    this.pacer.stop();
  }

  // The next methods are what the process asks of its environment.

  now(): number {
    return this.pacer.now();
  }

  requestsMade(): number {
    return this.owner.requestsMade?.() ?? 0;
  }

  /** In an election, a node cannot tell an id that never existed from one whose node died early. */
  mayHaveNode(id: Id): boolean {
    return this.spec.context?.participants?.includes(id) ?? true;
  }

  newRef(): string {
    return `${this.spec.self.incarnation}.${this.process?.context.boot ?? 0}.${++this.#refs}`;
  }

  /** Further inputs wait until the script's thread has answered. */
  compute(process: Process, request: StepRequest): void {
    const proceed = this.pacer.wait();
    this.host.scripts.step(this.spec.settings.script?.source ?? '', request, (result) => {
      if (this.ended) return;
      if ('cause' in result) return process.fail(new ScriptError(result));
      process.finish(result);
      this.#stepTaken();
      proceed();
    });
  }

  transmit(to: Id, delivery: Delivery): void {
    const { ref, route, from } = delivery;
    // The sender may go on changing the original, so the copy is made now.
    const message = JSON.parse(JSON.stringify(delivery.message)) as Envelope['message'];
    if (!this.sent.add(to, delivery)) return this.deliver(from, { ref, route, message });
    if (this.spec.component.includes(to)) this.balance++;
    this.owner.send(to, { type: 'run-message', run: this.name, envelope: { ref, route, message } });
  }

  decided(_: Process, id: Id): void {
    if (id === this.decision && !this.semantics.mayDecideAgain) return;
    const isFirst = this.decision === null;
    this.decision = id;
    this.owner.decided?.(id, isFirst);
  }

  output(_: Process, output: Data): void {
    this.owner.output?.(JSON.parse(JSON.stringify(output)) as Data);
  }

  failed({ message }: ProcessFailure): void {
    this.end();
    this.owner.failed?.(message);
  }

  #handle(input: Input | null): void {
    const { process } = this;
    if (!process || this.ended) return;
    const isCounted = input?.kind === 'receive' && this.received.add(process.id, input);
    if (isCounted && this.spec.component.includes(input.from)) this.balance--;
    process.handle(input);
    this.#stepTaken();
  }

  #stepTaken(): void {
    this.activeAt = this.host.clock.now();
    if (this.process && !this.ended) this.owner.stepTaken?.(this.process);
    this.#progress();
  }

  #progress(): void {
    this.activity++;
    this.owner.progressed?.();
  }
}
