import { untrack } from 'svelte';
import type { RunSummary, Snapshot } from '../../src/api/contract';
import { isSlowed } from '../../src/protocol/settings';
import { isNetworkEvent, type Trace } from '../../src/trace/trace';
import type { Lab } from '../bridge/lab.svelte';
import { notice } from '../components/notice.svelte';
import { Player } from '../playback/player.svelte';

/** Other nodes finish a little after this one, so a run is fetched at each of these waits. */
const FETCH_WAITS_MS = [120, 600, 2000];
const SLOWED_POLL_MS = 300;

/** A run older than this when the window comes to it is not played unasked. */
const FRESH_MS = 5000;

/** Keeps the playback supplied with the lab's latest run, or with an earlier one on request. */
export class Replays {
  readonly player = new Player();
  /** The name of the run in the player. */
  showing = $state<string | null>(null);
  /** The user has picked a run that is not the latest. */
  earlier = $state(false);
  /** The latest run's trace, whichever is in the player. */
  latest = $state.raw<{ run: string; trace: Trace } | null>(null);

  /** Call while a component starts: it follows the lab for as long as that component lives. */
  constructor(
    private readonly lab: Lab,
    private readonly snapshot: () => Snapshot,
  ) {
    const slowed = $derived(isSlowed(snapshot().settings));
    const news = $derived.by(() => {
      const { runs, status, agreement } = snapshot();
      return runs[0] && (slowed || agreement.state !== 'electing')
        ? `${runs[0].name} ${runs[0].activity} ${status.leader ?? ''} ${agreement.state}`
        : null;
    });
    $effect(() => {
      const run = untrack(() => snapshot().runs[0]);
      if (news !== null && run) return this.#follow(run, slowed);
    });
    $effect(() => () => this.player.pause());
  }

  pick(run: string): void {
    void notice.attempt(async () => {
      this.player.open(await this.lab.ask({ type: 'trace', run }), true);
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
    let wanted = true;
    const fetchAfter = (round: number) => {
      const waitMs = slowed && round > 0 ? SLOWED_POLL_MS : FETCH_WAITS_MS[round];
      if (waitMs === undefined) return;
      timer = window.setTimeout(() => {
        // A failure leaves the live picture, and the next round tries again.
        void this.lab
          .ask({ type: 'trace', run: run.name })
          .catch(() => null)
          .then((trace) => {
            if (!wanted) return;
            if (trace) this.#take(run, trace);
            fetchAfter(round + 1);
          });
      }, waitMs);
    };
    fetchAfter(0);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }

  #take({ name, startedAt }: RunSummary, trace: Trace): void {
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
      // A dynamic run outlives faults. The replay turns to the newest, and does not lag behind.
      const faults = (one: Trace) => one.events.filter(isNetworkEvent).length;
      const { timeline } = this.player;
      const newest = timeline?.moments.findLast(
        ({ event }) => event.kind === 'crash' || event.kind === 'restart',
      );
      if (newest && faults(trace) > faults(known) && this.player.playing)
        this.player.x = Math.max(this.player.x, newest.x);
    }
  }
}
