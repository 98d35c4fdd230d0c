import {
  MAX_LOG_ENTRIES,
  type Command,
  type CommandOf,
  type LogEntry,
  type ResultOf,
  type Snapshot,
} from '../../src/api/contract';
import type { Update } from '../../src/api/window-contract';
import type { Cancel } from '../../src/base/clock';
import { messageOf } from '../../src/base/errors';
import type { Job, JobEvent } from '../../src/jobs/job';
import { notice } from '../components/notice.svelte';
import { undoCommands, withChange, type DrawingStep } from '../lab/drawing-history';
import type { Bridge } from './bridge';
import { Drafts } from './drafts.svelte';
import { Requests } from './requests';

/** The window's node, as state that components can follow. */
export class Lab {
  snapshot = $state.raw<Snapshot | null>(null);
  log = $state.raw<LogEntry[]>([]);
  connected = $state(false);
  readonly drafts = new Drafts(
    (draft) => this.#requests.send({ windowRequest: { type: 'save-draft', ...draft } }).answer,
  );
  readonly #requests: Requests;
  #drawingHistory = $state.raw<readonly DrawingStep[]>([]);

  constructor(bridge: Bridge) {
    this.#requests = new Requests(bridge, () => this.connected);
    bridge.open(
      (json) => this.#receive(JSON.parse(json) as Update),
      () => {
        this.connected = false;
        this.#requests.abandon();
      },
    );
  }

  /** Whether another node holds the instructor's lock. */
  get lockedOut(): boolean {
    const holder = this.snapshot?.lockedBy ?? null;
    return holder !== null && holder !== this.snapshot?.status.id;
  }

  get canUndoDrawing(): boolean {
    return this.#drawingHistory.length > 0;
  }

  ask<C extends Command>(command: C): Promise<ResultOf<C>> {
    return this.#requests.send({ command }).answer as Promise<ResultOf<C>>;
  }

  /** Has the node do a task that runs a script. Nothing is heard after it is cancelled. */
  runJob(order: Job, hear: (jobEvent: JobEvent) => void): Cancel {
    let wanted = true;
    const pass = (jobEvent: JobEvent) => wanted && hear(jobEvent);
    const { serial, answer } = this.#requests.send(
      { windowRequest: { type: 'work', ...order } },
      pass,
    );
    answer.then(
      () => pass({ type: 'done' }),
      (error: unknown) => pass({ type: 'failed', message: messageOf(error) }),
    );
    return () => {
      wanted = false;
      // If the node is gone, so is its thread.
      this.#requests
        .send({ windowRequest: { type: 'stop-work', serial } })
        .answer.catch(() => null);
    };
  }

  /** Gives a command on the user's behalf, and shows them the reason if it is refused. */
  do(command: Command): void {
    void notice.attempt(() => this.ask(command));
  }

  configure(choices: Omit<CommandOf<'configure'>, 'type'>): void {
    this.do({ type: 'configure', ...choices });
  }

  /** Takes back the last change of the custom overlay's links. */
  undoDrawing(): void {
    const step = this.#drawingHistory.at(-1);
    if (!step || !this.snapshot) return;
    const commands = undoCommands(step, this.snapshot);
    void notice.attempt(() => Promise.all(commands.map((command) => this.ask(command))));
  }

  #followDrawing(after: Snapshot): void {
    const before = this.snapshot;
    const sameLab = before?.lab === after.lab && before.network.sealed === after.network.sealed;
    this.#drawingHistory = sameLab
      ? withChange(this.#drawingHistory, before.settings, after.settings)
      : [];
  }

  #receive(update: Update): void {
    if (update.type === 'snapshot') {
      this.#followDrawing(update.snapshot);
      this.snapshot = update.snapshot;
      this.connected = true;
    } else if (update.type === 'log') {
      // A session begins with the whole log.
      this.log = [...(this.connected ? this.log : []), ...update.entries].slice(-MAX_LOG_ENTRIES);
    } else if (update.type === 'drafts') {
      this.drafts.take(update);
    } else {
      this.#requests.receive(update);
    }
  }
}
