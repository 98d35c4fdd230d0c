import { max, rollup } from 'd3-array';
import { untrack } from 'svelte';
import type { Trace } from '../../src/trace/trace';
import type { LabStore } from '../bridge/lab-store.svelte';
import { Player } from '../playback/player.svelte';
import { poll } from './polling';

const GAP_MS = 350;

/** When one node has `most` events in the picture, all but the `kept` last of the run are let go. */
const EVENTS = { most: 300, kept: 80 };

/** A player that follows the latest part of an experiment. Make it during a component's initialisation. */
export function livePlayer(lab: LabStore, experiment: string): Player {
  const player = new Player(() =>
    lab.request({ type: 'experiment-trace', experiment, part: 'all' }),
  );
  let [since, shownSince, shownEnd] = [0, -1, ''];

  function show(trace: Trace): void {
    // The user has paused, or gone back, to look at something.
    if (player.trace && !player.playing && !player.atEnd) return;
    const { events, missing, unfinished } = trace;
    const end = JSON.stringify([events.length, events.at(-1)?.time, missing, unfinished]);
    if (since !== shownSince) player.open(trace, false);
    else if (end !== shownEnd) player.extend(trace);
    [shownSince, shownEnd] = [since, end];

    const later = events.filter(({ time }) => time > 0);
    const byNode = rollup(
      later,
      ({ length }) => length,
      (event) => 'node' in event && event.node,
    );
    if ((max(byNode.values()) ?? 0) > EVENTS.most) since += later.at(-EVENTS.kept)?.time ?? 0;
  }

  const ask = () => lab.request({ type: 'experiment-trace', experiment, part: { since } });
  $effect(() => untrack(() => poll(GAP_MS, ask, show)));
  $effect(() => () => player.pause());
  return player;
}
