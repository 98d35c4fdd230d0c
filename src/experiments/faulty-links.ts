import { Timer } from '../base/clock';
import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import type { Controls } from '../protocol/experiments';
import type { FrameOf } from '../protocol/frames';
import type { Host } from '../protocol/host';
import type { FaultKind } from '../sdk/api';
import type { TraceRecorder } from '../trace/recorder';

type MessageFrame = FrameOf<'experiment-message'>;

/** A message that is to be overtaken waits this long at most, besides the delay and the pace. */
const OVERTAKEN_MS = 100;

/** Above this many waiting messages, further ones are lost. */
const MAX_HELD = 10_000;

interface Sender {
  id: Id;
  recorder: TraceRecorder;
  controls(): Controls;
  transmit(to: Id, frame: MessageFrame): void;
  met(fault: FaultKind): void;
}

/** Injects loss, duplication, reordering and delay into what one participant sends. */
export class FaultyLinks {
  /** By recipient, the delayed messages. They keep their order. */
  readonly #queues = new Map<Id, { held: { at: number; frame: MessageFrame }[]; timer: Timer }>();
  #held = 0;

  constructor(
    private readonly host: Pick<Host, 'clock' | 'random'>,
    private readonly sender: Sender,
  ) {}

  send(to: Id, frame: MessageFrame): void {
    const [{ random }, { id: node, recorder }] = [this.host, this.sender];
    const { loss, duplication } = this.sender.controls();
    const { ref, message } = frame.envelope;
    if (random.chance(loss) || this.#held >= MAX_HELD) {
      this.sender.met('loss');
      return recorder.add({ kind: 'drop', node, to, ref });
    }
    this.#carry(to, frame);
    if (!random.chance(duplication)) return;
    this.sender.met('duplication');
    const envelope = { ...frame.envelope, ref: `${ref}+` };
    recorder.add({ kind: 'duplicate', node, to, ref: envelope.ref, of: ref, message });
    this.#carry(to, { ...frame, envelope });
  }

  #carry(to: Id, frame: MessageFrame): void {
    const { clock, random } = this.host;
    const { reordering, delayMs, paceMs } = this.sender.controls();
    const waitMs = random.between(delayMs / 2, delayMs);
    if (random.chance(reordering)) {
      this.sender.met('reordering');
      this.#held++;
      clock.after(waitMs + random.between(1, OVERTAKEN_MS + 2 * paceMs), () =>
        this.#release(to, frame),
      );
      return;
    }
    const { held, timer } = this.#queueTo(to);
    if (waitMs === 0 && held.length === 0) return this.sender.transmit(to, frame);
    this.#held++;
    held.push({ at: clock.now() + waitMs, frame });
    timer.ensure(waitMs);
  }

  #queueTo(to: Id) {
    const { clock } = this.host;
    return getOrCreate(this.#queues, to, () => {
      const held: { at: number; frame: MessageFrame }[] = [];
      const timer = new Timer(clock, () => {
        for (let first = held[0]; first && first.at <= clock.now(); first = held[0]) {
          held.shift();
          this.#release(to, first.frame);
        }
        if (held[0]) timer.set(Math.max(1, held[0].at - clock.now()));
      });
      return { held, timer };
    });
  }

  #release(to: Id, frame: MessageFrame): void {
    this.#held--;
    this.sender.transmit(to, frame);
  }
}
