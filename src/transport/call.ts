import { Timer, type Clock } from '../base/clock';
import { Signal } from '../base/signal';
import type { Frame } from '../protocol/frames';
import type { Connection, Dial } from '../protocol/host';
import type { Address } from '../protocol/profile';

/** The wait after each dial. Redialling costs packets, but the kernel takes 1 s to resend a SYN. */
const WAITS_MS = [100, 150, 250, 500, 500, 500, 1000];

/** If this many callbacks were announced and none arrived, the cause is a firewall and not loss. */
const FAILED_CALLBACKS_IF_BLOCKED = 3;

/** From this attempt on, a relay is used if there is one. A dial and a callback have failed. */
const FIRST_RELAYED_ATTEMPT = 2;

const MAX_QUEUED_FRAMES = 50_000;

/** An outgoing connection. It dials, and also asks to be called back, and uses what opens first. */
export class Call implements Connection {
  readonly frames = new Signal<Frame>();
  readonly broken = new Signal();
  readonly remoteHost: string;
  /** The attempts for which a callback was announced. A set, since datagrams can be duplicated. */
  readonly announced = new Set<number>();
  #connection: Connection | undefined;
  readonly #dials: Connection[] = [];
  readonly #queue: Frame[] = [];
  readonly #timer: Timer;

  constructor(
    clock: Clock,
    to: Address,
    private readonly dial: () => Dial,
    private readonly requestCallback: (attempt: number) => void,
    private readonly throughRelay: (() => Connection | undefined) | undefined,
    /** `blocked` means that the other node answered datagrams, but neither could dial the other. */
    private readonly ended: (blocked: boolean) => void,
  ) {
    this.remoteHost = to.host;
    this.#timer = new Timer(clock, () => this.#dial());
    this.#dial();
  }

  send(frame: Frame): void {
    if (this.#connection) this.#connection.send(frame);
    else if (this.#queue.length <= MAX_QUEUED_FRAMES) this.#queue.push(frame);
  }

  close(): void {
    this.#connection?.close();
    this.#stopDialling(false);
  }

  use(connection: Connection): void {
    if (this.#queue.length > MAX_QUEUED_FRAMES) {
      connection.close();
      return this.#fail(false);
    }
    this.#connection = connection;
    this.#stopDialling(false);
    connection.frames.on((frame) => this.frames.emit(frame));
    connection.broken.on(() => this.broken.emit());
    for (const frame of this.#queue.splice(0)) connection.send(frame);
  }

  #dial(): void {
    const attempt = this.#dials.length;
    const waitMs = WAITS_MS[attempt];
    if (waitMs === undefined) return this.#fail(this.announced.size >= FAILED_CALLBACKS_IF_BLOCKED);
    const relayed = attempt >= FIRST_RELAYED_ATTEMPT && this.throughRelay?.();
    if (relayed) return this.use(relayed);
    if (attempt > 0) this.requestCallback(attempt);
    const dial = this.dial();
    dial.opened.on(() => this.use(dial));
    this.#dials.push(dial);
    this.#timer.set(waitMs);
  }

  #fail(blocked: boolean): void {
    this.#stopDialling(blocked);
    this.broken.emit();
  }

  #stopDialling(blocked: boolean): void {
    this.#timer.clear();
    for (const dial of this.#dials.splice(0)) if (dial !== this.#connection) dial.close();
    this.ended(blocked);
  }
}
