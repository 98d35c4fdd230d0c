import type { Host } from '../protocol/host';

/** A longer jump of a clock means that the PC was asleep. With less, a busy PC would count too. */
const JUMP_MS = 2000;

/** How long a network may take to go down or come back. Real deaths go unnoticed meanwhile. */
const GRACE_MS = 10_000;

/** Notices that this PC sleeps or wakes, so that it does not blame others for their silence. */
export class Sleep {
  #lastNow: number;
  #lastWallTime: number;
  #graceEnds = -Infinity;
  /** An answer to a ping that was sent after this moment shows that the network is back. */
  #wokeAt = Infinity;

  constructor(private readonly host: Host) {
    this.#lastNow = host.clock.now();
    this.#lastWallTime = host.wallTime();
  }

  get explainsSilence(): boolean {
    this.checkClocks();
    return this.host.clock.now() < this.#graceEnds;
  }

  /** Call this often. It reads both clocks, since on some systems only one runs during a sleep. */
  checkClocks(): void {
    const [now, wallTime] = [this.host.clock.now(), this.host.wallTime()];
    if (Math.max(now - this.#lastNow, wallTime - this.#lastWallTime) > JUMP_MS) this.wake();
    this.#lastNow = now;
    this.#lastWallTime = wallTime;
  }

  begin(): void {
    this.#graceEnds = this.host.clock.now() + GRACE_MS;
    this.#wokeAt = Infinity;
  }

  wake(): void {
    this.begin();
    this.#wokeAt = this.host.clock.now();
  }

  /** Another PC has answered a ping that was sent at this moment. */
  answered(sentAt: number): void {
    if (sentAt >= this.#wokeAt) this.#graceEnds = -Infinity;
  }
}
