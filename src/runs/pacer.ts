import { least } from 'd3-array';
import { Timer, type Clock } from '../base/clock';
import type { TimeSlices } from '../base/time-slices';
import type { Settings } from '../protocol/settings';
import type { Input, Timer as AlgorithmTimer } from '../runtime/input';

/** The assumed time of one hop at full speed. Timers slow down by (HOP_MS + pace) / HOP_MS. */
const HOP_MS = 25;

const MAX_HELD_INPUTS = 50_000;

type Pace = Pick<Settings, 'paceMs' | 'paused'>;

interface PacedProcess {
  timers(): readonly AlgorithmTimer[];
  /** Null is the first input, which calls `init`. */
  handle(input: Input | null): void;
}

/**
 * Queues an algorithm's inputs to create slow motion. It delays each message by the run's pace,
 * slows timers to match, and stops both while the run is paused. At any pace, it shares the
 * processor with the rest of the node.
 */
export class Pacer {
  readonly #held: { input: Input; arrivedAt: number }[] = [];
  /** These go first, even in a pause. */
  readonly #urgent: (Input | null)[] = [];
  readonly #wake: Timer;
  #algorithmTime = { ms: 0, at: 0 };
  #releasing = false;
  readonly #resume = () => this.#release();
  #waiting = false;
  /** A step has let time pass in a pause, and the timers that came due have yet to fire. */
  #stepping = false;

  constructor(
    private readonly clock: Clock,
    private readonly slices: TimeSlices,
    public pace: Pace,
    private readonly process: PacedProcess,
  ) {
    this.#algorithmTime.at = slices.now();
    this.#wake = new Timer(clock, () => this.#release());
  }

  get overflowing(): boolean {
    return this.#held.length >= MAX_HELD_INPUTS;
  }

  /** What the algorithm has yet to handle. */
  get pending(): 'messages' | 'timer' | null {
    if (this.#waiting || this.#held.length + this.#urgent.length > 0) return 'messages';
    return this.process.timers().length > 0 ? 'timer' : null;
  }

  push(input: Input | null): void {
    // Starting at once puts the first messages on the wire, where a paused lab can see them.
    if (!input || input.kind === 'start' || input.kind === 'request') this.#urgent.push(input);
    else this.#held.push({ input, arrivedAt: this.clock.now() });
    this.#release();
  }

  setPace(pace: Pace): void {
    this.#algorithmTime = { ms: this.now(), at: this.slices.now() };
    this.pace = pace;
    this.#release();
  }

  /** Releases one message. With none held, one hop's time passes instead. */
  step(): void {
    const first = this.#held.findIndex(({ input }) => input.kind === 'receive');
    const due = this.#held.splice(0, first < 0 ? this.#held.length : first + 1);
    this.#urgent.push(...due.map(({ input }) => input));
    this.#stepping = due.length === 0;
    if (this.#stepping) this.#algorithmTime.ms += HOP_MS;
    this.#release();
  }

  /** Releases nothing more until the returned function is called. */
  wait(): () => void {
    this.#waiting = true;
    return () => {
      this.#waiting = false;
      this.#release();
    };
  }

  stop(): void {
    this.#held.length = 0;
    this.#urgent.length = 0;
    this.#wake.clear();
  }

  get #stretch(): number {
    return 1 + this.pace.paceMs / HOP_MS;
  }

  /** The algorithm's own time, which runs slower at a slow pace and stands still in a pause. */
  now(): number {
    const { ms, at } = this.#algorithmTime;
    return this.pace.paused ? ms : ms + (this.slices.now() - at) / this.#stretch;
  }

  #inputDueInMs(): number {
    const [next] = this.#held;
    if (!next) return Infinity;
    return next.input.kind === 'receive' ? next.arrivedAt + this.pace.paceMs - this.clock.now() : 0;
  }

  #earliestTimer(): AlgorithmTimer | undefined {
    return least(this.process.timers(), ({ dueAt }) => dueAt);
  }

  #dueTimer(): Input | undefined {
    const earliest = this.#earliestTimer();
    if (earliest && earliest.dueAt <= this.now()) return earliest;
    this.#stepping = false;
    return undefined;
  }

  #next(): Input | null | undefined {
    if (this.#waiting) return undefined;
    if (this.#urgent.length > 0) return this.#urgent.shift();
    if (this.pace.paused) return this.#stepping ? this.#dueTimer() : undefined;
    return this.#inputDueInMs() <= 0 ? this.#held.shift()?.input : this.#dueTimer();
  }

  #release(): void {
    // An algorithm handles one input at a time, even if it sends to itself.
    if (this.#releasing) return;
    this.#wake.clear();
    this.#releasing = true;
    while (!this.slices.spent) {
      const input = this.#next();
      if (input === undefined) break;
      this.slices.run(() => this.process.handle(input));
    }
    this.#releasing = false;
    if (this.slices.spent) return this.slices.whenFree(this.#resume);
    if (this.pace.paused || this.#waiting) return;

    const timerDueInMs = ((this.#earliestTimer()?.dueAt ?? Infinity) - this.now()) * this.#stretch;
    const waitMs = Math.min(this.#inputDueInMs(), timerDueInMs);
    if (waitMs < Infinity) this.#wake.set(Math.max(1, Math.ceil(waitMs)));
  }
}
