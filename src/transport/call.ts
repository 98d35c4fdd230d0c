import { Timer } from '../base/clock';
import { Signal } from '../base/signal';
import type { Frame } from '../protocol/frames';
import type { Connection, Host } from '../protocol/host';
import type { Address } from '../protocol/profile';

/** The waits after each try. A lost SYN is replaced far sooner than the kernel would. */
const WAITS_MS = [100, 150, 250, 500, 500, 500, 1000];

/** This many promises to call back, all unkept, show that it is not chance. */
const PROMISES_TO_BLAME = 3;

const MAX_QUEUED_FRAMES = 50_000;

export interface Exchange {
  askToBeCalled(): void;
  /** `blocked` if the other node was there all along, and neither could dial the other. */
  ended(blocked: boolean): void;
}

/** A connection to a node that is made by whichever end can dial the other. */
export class Call implements Connection {
  readonly frames = new Signal<Frame>();
  readonly broken = new Signal();
  readonly remoteHost: string;
  /** How often the other node has said that it is calling. */
  promises = 0;
  #line: Connection | undefined;
  readonly #tries: Connection[] = [];
  readonly #queue: Frame[] = [];
  readonly #timer: Timer;

  constructor(
    private readonly host: Pick<Host, 'clock' | 'network'>,
    readonly to: Address,
    private readonly exchange: Exchange,
  ) {
    this.remoteHost = to.host;
    this.#timer = new Timer(host.clock, () => this.#try());
    this.#try();
  }

  send(frame: Frame): void {
    if (this.#line) this.#line.send(frame);
    else if (this.#queue.length <= MAX_QUEUED_FRAMES) this.#queue.push(frame);
  }

  close(): void {
    this.#line?.close();
    this.#stopTrying(false);
  }

  connect(line: Connection): void {
    if (this.#queue.length > MAX_QUEUED_FRAMES) {
      line.close();
      return this.#fail(false);
    }
    this.#line = line;
    this.#stopTrying(false);
    line.frames.on((frame) => this.frames.emit(frame));
    line.broken.on(() => this.broken.emit());
    for (const frame of this.#queue.splice(0)) line.send(frame);
  }

  #try(): void {
    const waitMs = WAITS_MS[this.#tries.length];
    if (waitMs === undefined) return this.#fail(this.promises >= PROMISES_TO_BLAME);
    if (this.#tries.length > 0) this.exchange.askToBeCalled();
    const dial = this.host.network.connect(this.to);
    dial.opened.on(() => this.connect(dial));
    this.#tries.push(dial);
    this.#timer.set(waitMs);
  }

  #fail(blocked: boolean): void {
    this.#stopTrying(blocked);
    this.broken.emit();
  }

  #stopTrying(blocked: boolean): void {
    this.#timer.clear();
    for (const dial of this.#tries.splice(0)) if (dial !== this.#line) dial.close();
    this.exchange.ended(blocked);
  }
}
