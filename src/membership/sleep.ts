import type { Host } from '../protocol/host';

/** A longer gap between two looks at the clocks means that the PC was asleep. */
const GAP_MS = 2000;

/** How long a network may take to go down before a sleep, or to come back after it. */
const GRACE_MS = 10_000;

/** Knows when the silence of others is more likely this PC's own doing. */
export class Sleep {
  #last: { now: number; wall: number };
  #graceEnds = -Infinity;
  /** An answer to a probe from this moment on shows that the network is back. */
  #wokeAt = Infinity;

  constructor(private readonly host: Host) {
    this.#last = this.#read();
  }

  get excusesSilence(): boolean {
    this.look();
    return this.host.clock.now() < this.#graceEnds;
  }

  /** Call often. On some systems only the wall clock runs on during a sleep. */
  look(): void {
    const last = this.#last;
    this.#last = this.#read();
    if (Math.max(this.#last.now - last.now, this.#last.wall - last.wall) > GAP_MS) this.wake();
  }

  begin(): void {
    this.#graceEnds = this.host.clock.now() + GRACE_MS;
    this.#wokeAt = Infinity;
  }

  wake(): void {
    this.begin();
    this.#wokeAt = this.host.clock.now();
  }

  /** Another PC has answered a probe that was sent at this moment. */
  answered(sentAt: number): void {
    if (sentAt >= this.#wokeAt) this.#graceEnds = -Infinity;
  }

  #read() {
    return { now: this.host.clock.now(), wall: this.host.wallTime() };
  }
}
