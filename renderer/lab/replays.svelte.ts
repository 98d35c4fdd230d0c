import { untrack } from 'svelte';
import type { RunSummary, Snapshot } from '../../src/api/contract';
import { isSlowed } from '../../src/protocol/settings';
import { isNetworkEvent, type Trace } from '../../src/trace/trace';
import type { LabStore } from '../bridge/lab-store.svelte';
import { notice } from '../components/notice.svelte';
import { Player } from '../playback/player.svelte';

/** Other nodes finish a little later than this one, so the trace is fetched after each delay. */
const FETCH_WAITS_MS = [120, 600, 2000];
const SLOWED_POLL_MS = 300;

/** A run that is older than this when it is first fetched does not play automatically. */
const FRESH_MS = 5000;

/** Loads the lab's latest run into the player, or an earlier run if the user picks one. */
export class Replays {
  readonly player = new Player();
  /** The name of the run in the player. */
  showing = $state<string | null>(null);
  /** The user has picked a run that is not the latest. */
  earlier = $state(false);
  /** The trace of the latest run, even while the player shows another. */
  latest = $state.raw<{ run: string; trace: Trace } | null>(null);

  /** Call this during a component's initialisation. Its effects end with that component. */
  constructor(
    private readonly lab: LabStore,
    private readonly snapshot: () => Snapshot,
  ) {
    const slowed = $derived(isSlowed(snapshot().settings));
    const runVersion = $derived.by(() => {
      const { runs, status, agreement } = snapshot();
      return runs[0] && (slowed || agreement.state !== 'electing')
        ? `${runs[0].name} ${runs[0].activity} ${status.leader ?? ''} ${agreement.state}`
        : null;
    });
    $effect(() => {
      const run = untrack(() => snapshot().runs[0]);
      if (runVersion !== null && run) return this.#follow(run, slowed);
    });
    $effect(() => () => this.player.pause());
  }

  pick(run: string): void {
    void notice.attempt(async () => {
      this.player.open(await this.lab.request({ type: 'trace', run }), true);
      this.showing = run;
      this.earlier = run !== this.snapshot().runs[0]?.name;
    });
  }

  backToLive(): void {
    this.earlier = false;
    if (!this.latest) return;
    this.player.open(this.latest.trace, false);
    this.showing = this.latest.run;
  }

  #follow(run: RunSummary, slowed: boolean): () => void {
    let timer: number | undefined;
    let active = true;
    const fetchAfter = (round: number) => {
      const waitMs = slowed && round > 0 ? SLOWED_POLL_MS : FETCH_WAITS_MS[round];
      if (waitMs === undefined) return;
      timer = window.setTimeout(() => {
        // If the request fails, the live picture stays, and the next round tries again.
        void this.lab
          .request({ type: 'trace', run: run.name })
          .catch(() => null)
          .then((trace) => {
            if (!active) return;
            if (trace) this.#receive(run, trace);
            fetchAfter(round + 1);
          });
      }, waitMs);
    };
    fetchAfter(0);
    return () => {
      active = false;
      clearTimeout(timer);
    };
  }

  #receive({ name, startedAt }: RunSummary, trace: Trace): void {
    const known = this.latest?.run === name ? this.latest.trace : null;
    const end = ({ events, unfinished }: Trace) => `${events.length} ${String(unfinished)}`;
    if (known && end(known) === end(trace)) return;
    this.latest = { run: name, trace };
    if (!known) {
      this.player.open(trace, Date.now() - startedAt < FRESH_MS);
      this.showing = name;
      this.earlier = false;
    } else if (this.showing === name) {
      this.player.extend(trace);
      // A dynamic run continues after faults. Jump to the newest one, so as not to lag behind.
      const faults = (one: Trace) => one.events.filter(isNetworkEvent).length;
      const { timeline } = this.player;
      const newest = timeline?.entries.findLast(
        ({ event }) => event.kind === 'crash' || event.kind === 'restart',
      );
      if (newest && faults(trace) > faults(known) && this.player.playing)
        this.player.x = Math.max(this.player.x, newest.x);
    }
  }
}
