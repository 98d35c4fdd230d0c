import type { Id } from '../base/id';
import { MAX_RECORD_EVENTS, type Envelope } from '../protocol/frames';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import {
  Instance,
  type Effects,
  type Input,
  type Place,
  type Route,
  type Setup,
} from '../runtime/instance';
import { Delegate, failure } from '../runtime/runner';
import { ScriptError } from '../runtime/script';
import type { Message } from '../sdk/api';
import type { View } from '../settings/view';
import { TraceRecorder } from '../trace/recorder';
import { Pacer } from './pacer';

const MAX_RECORD_SIZE = 1024 * 1024;

export interface RunListener {
  send(to: Id, letter: Envelope): void;
  decided(leader: Id): void;
  failed(message: string): void;
  /** Something was added to the record. */
  stirred(): void;
}

/** This node's part in one run: the algorithm, its pacing and its record. */
export class Run {
  readonly journal: TraceRecorder;
  readonly pacer: Pacer;
  readonly startedAt: number;
  /** Everyone who has been a member during the run. */
  readonly cast = new Map<Id, Profile>();
  /** Messages by type. Those to this node itself do not count. */
  readonly sent = new Map<string, number>();
  readonly received = new Map<string, number>();
  /** Whom the algorithm named last. */
  choice: Id | null = null;
  /** Rises with each input, so that a window can tell when to look again. */
  activity = 0;
  /** Messages sent, less those received. Only those within this node's component count. */
  balance = 0;
  /** When the algorithm last took a step. */
  activeAt: number;
  endedAt: number | null = null;
  readonly #runner: Instance | Delegate | null;
  #letters = 0;

  /** An observer has no `setup`: it only keeps the run's name and cast, to ask others about it. */
  constructor(
    readonly name: string,
    readonly view: View,
    private readonly setup: Setup | null,
    private readonly host: Host,
    private readonly listener: RunListener,
  ) {
    this.startedAt = host.clock.now();
    this.activeAt = this.startedAt;
    this.journal = new TraceRecorder(() => Math.round(this.ageMs * 1000) / 1000, {
      events: MAX_RECORD_EVENTS,
      size: MAX_RECORD_SIZE,
      keep: 'last',
    });
    this.pacer = new Pacer(host.clock, view.settings, (input) => this.#handle(input));
    for (const member of view.members) this.cast.set(member.id, member);
    const { algorithm } = view;
    this.#runner =
      setup &&
      ('init' in algorithm
        ? new Instance(algorithm, setup, this.#effects())
        : new Delegate(algorithm, setup, this.#effects(), () => this.ageMs));
    this.#handle(null);
  }

  get ended(): boolean {
    return this.endedAt !== null;
  }

  get ageMs(): number {
    return this.host.clock.now() - this.startedAt;
  }

  get state(): unknown {
    return this.#runner?.state ?? null;
  }

  get neighbours(): readonly Id[] {
    return this.#runner?.neighbours ?? [];
  }

  feed(input: Input): void {
    if (this.ended) return;
    if (this.pacer.overflowing) this.#fail('too many messages are held back');
    else this.pacer.push(input);
  }

  deliver(from: Id, letter: Envelope): void {
    this.feed({ kind: 'receive', from, ...letter });
  }

  move(place: Place): void {
    this.#runner?.move(place);
  }

  /** Records something that befell the lab. */
  note(event: Parameters<TraceRecorder['add']>[0]): void {
    this.journal.add(event);
    this.#stir();
  }

  end(): void {
    this.endedAt ??= this.host.clock.now();
    this.pacer.stop();
  }

  /** The first input is null, which makes the state. */
  #handle(input: Input | null): void {
    const runner = this.#runner;
    if (!runner || this.ended) return;
    const { id } = this.view.self;
    if (input?.kind === 'receive' && input.from !== id) {
      tally(this.received, input.message);
      if (this.view.team.includes(input.from)) this.balance--;
    }
    if (input) this.journal.input(id, input);
    if (runner instanceof Instance) return this.#take(() => runner.handle(input));

    const proceed = this.pacer.wait();
    this.host.scripts.step(runner.script.source, runner.turn(input), (result) => {
      if (this.ended) return;
      if ('cause' in result) return this.#fail(new ScriptError(result));
      this.#take(() => runner.apply(result));
      proceed();
    });
  }

  #take(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.#fail(error);
    }
    this.journal.state(this.view.self.id, this.state);
    this.activeAt = this.host.clock.now();
    this.#stir();
  }

  #stir(): void {
    this.activity++;
    this.listener.stirred();
  }

  #fail(cause: unknown): void {
    this.end();
    this.listener.failed(failure(this.view.algorithm, this.view.self.id, cause));
  }

  #send(to: Id, message: Message, route: Route): void {
    const { id, token } = this.view.self;
    const ref = `${token}.${this.setup?.boot ?? 0}.${++this.#letters}`;
    // The copy is what the wire would make of it, and the sender may go on changing the original.
    const letter = {
      ref,
      route,
      message: JSON.parse(JSON.stringify(message)) as Envelope['message'],
    };
    this.journal.send(id, to, ref, message);
    if (to === id) return this.deliver(id, letter);
    tally(this.sent, message);
    if (this.view.team.includes(to)) this.balance++;
    this.listener.send(to, letter);
  }

  #effects(): Effects {
    const node = this.view.self.id;
    return {
      send: (to, message, route) => this.#send(to, message, route),
      decide: (leader) => {
        this.journal.add({ node, kind: 'decide', leader });
        if (leader === this.choice && !this.view.algorithm.dynamic) return;
        this.choice = leader;
        this.listener.decided(leader);
      },
      mark: (id) => this.journal.add({ node, kind: 'mark', id }),
      log: (text) => this.journal.add({ node, kind: 'log', text }),
      setTimer: (name, ms) => this.pacer.setTimer(name, ms),
      clearTimer: (name) => this.pacer.clearTimer(name),
    };
  }
}

function tally(counts: Map<string, number>, { type }: Message): void {
  counts.set(type, (counts.get(type) ?? 0) + 1);
}
