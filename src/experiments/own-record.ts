import type { Id } from '../base/id';
import type { Experiment, JournalEntry } from '../protocol/experiments';
import type { RpcRequest, RpcResponseTo } from '../protocol/frames';
import type { Host } from '../protocol/host';
import { RECORD_LIMITS } from '../runs/run';
import type { FaultKind } from '../sdk/api';
import { TraceRecorder } from '../trace/recorder';
import type { TraceEvent } from '../trace/trace';
import { Journal } from './journal';
import { SharedClock } from './shared-clock';

/** These decide a verdict, so they go to the journal. Messages and states are kept only in memory. */
const JOURNALLED = new Set<TraceEvent['kind']>(['request', 'output', 'decide', 'crash', 'overlay']);

/** After a restart, the time of day says how long the node was away. It may have jumped, so this is the limit. */
const LONGEST_AWAY_MS = 3_600_000;

/** All that one participant records of an experiment. It is kept after the experiment has stopped. */
export class OwnRecord {
  readonly clock: SharedClock;
  readonly journal: Journal;
  readonly recorder: TraceRecorder;
  readonly #faults = new Set<FaultKind>();
  #hasTimer = false;
  #latestState: string | undefined;
  #latestDecision: string | undefined;

  constructor(
    host: Host,
    experiment: Experiment,
    private readonly node: Id,
  ) {
    const now = () => this.clock.now();
    const others = experiment.participants.filter((id) => id !== node);
    this.journal = new Journal(host, experiment, node, now);
    const { clock, wallTime } = this.journal.checkpoint;
    const awayMs = Math.min(Math.max(0, host.wallTime() - wallTime), LONGEST_AWAY_MS);
    this.clock = new SharedClock(host.clock, others, clock + awayMs);
    this.recorder = new TraceRecorder(now, RECORD_LIMITS, (kind, json) => this.#added(kind, json));
    // The messages of its earlier boots were only in memory.
    this.recorder.truncated = this.journal.checkpoint.boot > 0;
  }

  /** Only the first fault of a kind can matter to a verdict. */
  met(fault: FaultKind, time?: number): void {
    if (this.#faults.has(fault)) return;
    this.#faults.add(fault);
    this.journal.add({ kind: 'fault', time: time ?? this.clock.now(), node: this.node, fault });
  }

  read({
    from,
    recent: most,
    since,
    until,
  }: Extract<RpcRequest, { about: 'journal' }>): Omit<RpcResponseTo<'journal'>, 'about'> {
    // All that happens from now on is later than `until`, so the asker's cut is consistent.
    this.clock.hear(until);
    // A later crash must not be dated before this moment, or it could undo the verdict.
    if (from === 0 && this.journal.checkpoint.boot > 0) this.journal.save();
    const { entries, next } = this.journal.page(from);
    const kept = this.recorder.events(most);
    const recent = kept.filter(({ time }) => time > since && time <= until);
    // Without these two, a node that has long been idle would show nothing.
    const earlier = [this.#latestState, this.#latestDecision]
      .flatMap((json) => (json !== undefined && most > 0 ? (JSON.parse(json) as TraceEvent) : []))
      .filter(({ time }) => time < (recent[0]?.time ?? until));
    const before = kept.findLast(({ kind, time }) => kind === 'state' && time <= since);
    return {
      entries: entries.filter(({ time }) => time <= until),
      next: entries.some(({ time }) => time > until) ? null : next,
      isComplete: this.journal.isComplete,
      recent: [...(before ? [before] : []), ...earlier, ...recent],
      truncated: this.recorder.truncated || since > 0 || kept.length < this.recorder.length,
    };
  }

  #added(kind: TraceEvent['kind'], json: string): void {
    if (kind === 'state') this.#latestState = json;
    if (kind === 'decide') this.#latestDecision = json;
    // A late message can mislead only an algorithm that has timers.
    const isFirstTimer = kind === 'timer' && !this.#hasTimer;
    this.#hasTimer ||= isFirstTimer;
    if (!JOURNALLED.has(kind) && !isFirstTimer) return;
    const entry = JSON.parse(json) as JournalEntry;
    if (entry.kind === 'request' || entry.kind === 'output') entry.slack = this.clock.slackMs;
    this.journal.add(entry);
  }
}
