import {
  MAX_LOG_ENTRIES,
  type Command,
  type CommandOf,
  type LogEntry,
  type ResultOf,
  type Snapshot,
} from '../../src/node/contract';
import type { Update } from '../../src/node/window-contract';
import { notice } from '../components/notice.svelte';
import type { Bridge } from './bridge';
import { Requests } from './requests';

const GONE = 'the node is not answering';

/** The window's node, as state that components can follow. */
export class Lab {
  snapshot = $state.raw<Snapshot | null>(null);
  log = $state.raw<LogEntry[]>([]);
  connected = $state(false);
  readonly #requests: Requests;

  constructor(bridge: Bridge) {
    this.#requests = new Requests(bridge);
    bridge.open(
      (json) => this.#receive(JSON.parse(json) as Update),
      () => {
        this.connected = false;
        this.#requests.abandon(GONE);
      },
    );
  }

  ask<C extends Command>(command: C): Promise<ResultOf<C>> {
    return this.connected ? this.#requests.send(command) : Promise.reject(new Error(GONE));
  }

  /** Gives a command on the user's behalf, and shows them the reason if it is refused. */
  do(command: Command): void {
    void notice.attempt(() => this.ask(command));
  }

  configure(choices: Omit<CommandOf<'configure'>, 'type'>): void {
    this.do({ type: 'configure', ...choices });
  }

  #receive(update: Update): void {
    if (update.type === 'snapshot') {
      this.snapshot = update.snapshot;
      this.connected = true;
    } else if (update.type === 'log') {
      // A session begins with the whole log.
      this.log = [...(this.connected ? this.log : []), ...update.entries].slice(-MAX_LOG_ENTRIES);
    } else {
      this.#requests.settle(update);
    }
  }
}
