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

/** The state of this window's node as a reactive store, and the way to send it commands. */
export class LabStore {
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
        this.#requests.rejectAll();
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

  request<C extends Command>(command: C): Promise<ResultOf<C>> {
    return this.#requests.send({ command }).answer as Promise<ResultOf<C>>;
  }

  /** Runs a job on the node, which has the script sandbox. No events follow a cancellation. */
  runJob(job: Job, onEvent: (jobEvent: JobEvent) => void): Cancel {
    let active = true;
    const forward = (jobEvent: JobEvent) => active && onEvent(jobEvent);
    const { serial, answer } = this.#requests.send(
      { windowRequest: { type: 'run-job', ...job } },
      forward,
    );
    answer.then(
      () => forward({ type: 'done' }),
      (error: unknown) => forward({ type: 'failed', message: messageOf(error) }),
    );
    return () => {
      active = false;
      // A failure is harmless: if the node has stopped, so has the job.
      this.#requests
        .send({ windowRequest: { type: 'cancel-job', serial } })
        .answer.catch(() => null);
    };
  }

  /** Sends a command, and shows the user the error if it fails. */
  send(command: Command): void {
    void notice.attempt(() => this.request(command));
  }

  configure(changes: Omit<CommandOf<'configure'>, 'type'>): void {
    this.send({ type: 'configure', ...changes });
  }

  /** Undoes the last change to the custom overlay's links. */
  undoDrawing(): void {
    const step = this.#drawingHistory.at(-1);
    if (!step || !this.snapshot) return;
    const commands = undoCommands(step, this.snapshot);
    void notice.attempt(() => Promise.all(commands.map((command) => this.request(command))));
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
      // On each new connection the node sends its whole log again.
      this.log = [...(this.connected ? this.log : []), ...update.entries].slice(-MAX_LOG_ENTRIES);
    } else if (update.type === 'drafts') {
      this.drafts.receive(update);
    } else {
      this.#requests.receive(update);
    }
  }
}
