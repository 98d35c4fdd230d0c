<script lang="ts">
  import ZoomIn from '@lucide/svelte/icons/zoom-in';
  import ZoomOut from '@lucide/svelte/icons/zoom-out';
  import { scaleLinear } from 'd3-scale';
  import { select } from 'd3-selection';
  import { zoom, zoomIdentity, type D3ZoomEvent } from 'd3-zoom';
  import { untrack } from 'svelte';
  import { MediaQuery, SvelteSet } from 'svelte/reactivity';
  import type { Id } from '../../src/base/id';
  import { colour } from '../../src/base/palette';
  import { count } from '../../src/base/words';
  import type { Axis, Flight, Timeline } from '../../src/trace/timeline';
  import Select from '../components/Select.svelte';
  import { DiagramPainter, INSET } from './diagram-painter';
  import MessageDetails from './MessageDetails.svelte';
  import type { Player } from './player.svelte';

  const { player, timeline }: { player: Player; timeline: Timeline } = $props();

  const AXES: Axis[] = ['logical', 'clock'];
  const MAX_TYPES = 12;
  /** In rem. A run too long for the narrowest hops opens zoomed in, and many lanes scroll. */
  const NARROWEST_HOP = 0.9;
  const ZOOMED_HOP = 2;
  const THINNEST_LANE = 0.8;

  const dark = new MediaQuery('prefers-color-scheme: dark');
  const hidden = new SvelteSet<string>();
  let canvas: HTMLCanvasElement;
  let width = $state(0);
  let height = $state(0);
  let transform = $state.raw(zoomIdentity);
  let only = $state<Id | null>(null);
  let chosenRef = $state<string | null>(null);

  const rem = $derived(
    width > 0 ? parseFloat(getComputedStyle(document.documentElement).fontSize) : 15,
  );
  const range = $derived<[number, number]>([
    INSET.left * rem,
    Math.max(INSET.left * rem + 1, width - INSET.right * rem),
  ]);
  const whole = $derived(scaleLinear([0, timeline.length || 1], range));
  const toPixel = $derived(transform.rescaleX(whole));
  const shows = $derived.by(() => {
    const [types, node] = [[...hidden], only];
    return ({ message, from, to }: Flight) =>
      !types.includes(message.type) && (node === null || from === node || to === node);
  });
  const shown = $derived(timeline.flights.filter(shows));
  const chosen = $derived(timeline.flights.find(({ ref }) => ref === chosenRef) ?? null);
  const laneHeight = $derived(
    Math.max(THINNEST_LANE * rem, (height - INSET.top * rem - 1) / timeline.lanes.length),
  );
  const painter = $derived(
    new DiagramPainter({ timeline, toPixel, width, laneHeight, rem, shows }),
  );
  const cursor = $derived(toPixel(player.x));

  const zooming = zoom<HTMLCanvasElement, unknown>()
    .scaleExtent([1, 1e6])
    // The plain wheel scrolls through the lanes.
    .filter((event: MouseEvent) =>
      event.type === 'wheel' ? event.ctrlKey || laneHeight > THINNEST_LANE * rem : !event.button,
    )
    .on('zoom', (event: D3ZoomEvent<HTMLCanvasElement, unknown>) => (transform = event.transform));

  $effect(() => {
    const extent: [[number, number], [number, number]] = [
      [range[0], 0],
      [range[1], 1],
    ];
    select(canvas).call(zooming.extent(extent).translateExtent(extent));
    const hop = (whole(timeline.hop) - whole(0)) / rem;
    const opening = hop < NARROWEST_HOP ? ZOOMED_HOP / hop : 1;
    untrack(() =>
      zooming.scaleTo(select(canvas), timeline.axis === 'logical' ? opening : 1, [range[0], 0]),
    );
  });

  // The view turns the page when the playback leaves it.
  $effect(() => {
    const x = whole(player.x);
    untrack(() => {
      if (cursor < range[0] - 1 || cursor > range[1] + 1)
        zooming.translateTo(select(canvas), x, 0, [range[0] + 4 * rem, 0]);
    });
  });

  $effect(() => {
    canvas.dataset.theme = dark.current ? 'dark' : 'light';
    painter.paint(canvas, chosen);
  });

  function onclick({ offsetX, offsetY }: MouseEvent) {
    chosenRef = painter.flightAt([offsetX, offsetY])?.ref ?? null;
    if (chosenRef === null) player.seek(toPixel.invert(offsetX));
  }

  function browse(step: 1 | -1) {
    const here = chosen ? shown.indexOf(chosen) : -1;
    const next = shown.at(here < 0 ? Math.min(0, step) : (here + step) % shown.length);
    chosenRef = next?.ref ?? null;
    if (next) player.seek((next.x0 + next.x1) / 2);
  }
</script>

<div class="diagram">
  <div class="tools row">
    <div class="types row" role="group" aria-label="Message types shown">
      {#each timeline.types.slice(0, MAX_TYPES) as type, index (type)}
        <button
          class={{ off: hidden.has(type) }}
          aria-pressed={!hidden.has(type)}
          onclick={() => hidden.delete(type) || hidden.add(type)}
        >
          <span style:background={colour(index)}></span>{type}
        </button>
      {/each}
    </div>
    <Select
      bare
      label="Messages of"
      value={only}
      options={[null, ...timeline.lanes]}
      text={(id: Id | null) => (id === null ? 'All nodes' : `Node ${id}`)}
      onchange={(id: Id | null) => (only = id)}
    />
    <Select
      bare
      label="Time"
      value={player.axis}
      options={AXES}
      text={(axis: Axis) => (axis === 'clock' ? 'Clock time' : 'Logical time')}
      onchange={(axis: Axis) => player.look({ axis })}
    />
    <button aria-label="Zoom out" onclick={() => zooming.scaleBy(select(canvas), 1 / 2)}>
      <ZoomOut />
    </button>
    <button aria-label="Zoom in" onclick={() => zooming.scaleBy(select(canvas), 2, [cursor, 0])}>
      <ZoomIn />
    </button>
  </div>

  <!-- It scrolls, so the keyboard has to be able to reach it. -->
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <div
    class="lanes"
    role="img"
    tabindex="0"
    aria-label="{count(shown.length, 'message')} between {count(
      timeline.lanes.length,
      'node',
    )}, zoom {Math.round(transform.k * 100)}%"
    bind:clientWidth={width}
    bind:clientHeight={height}
  >
    <canvas bind:this={canvas} style:width="{width}px" style:height="{painter.height}px" {onclick}
    ></canvas>
    {#if cursor >= range[0] - 1}<div
        class="cursor"
        style:translate="{cursor}px"
        style:height="{painter.height}px"
      ></div>{/if}
  </div>

  <MessageDetails {timeline} flight={chosen} onbrowse={browse} />
</div>

<style>
  .diagram {
    display: grid;
    grid-template: auto minmax(0, 1fr) / minmax(0, 1fr) 14.5rem;
    gap: var(--gap-2) var(--gap-3);
    height: 100%;
    font-size: var(--small);
  }
  .tools {
    grid-column: span 2;
  }
  .types {
    flex: 1;
    flex-wrap: wrap;
    gap: 0 var(--gap-1);
  }
  .types button {
    gap: var(--gap-1);
    min-height: 1.6rem;
    padding: 0 var(--gap-1);
    border-color: transparent;
    background: none;
  }
  .types span {
    width: 0.7rem;
    height: 0.7rem;
    border-radius: 50%;
  }
  .off {
    color: var(--quiet);
    text-decoration: line-through;
  }
  .lanes {
    position: relative;
    overflow: hidden auto;
  }
  canvas,
  .cursor {
    position: absolute;
  }
  .cursor {
    left: -1px;
    width: 2px;
    background: var(--accent);
    pointer-events: none;
  }
</style>
