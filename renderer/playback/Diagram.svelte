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
  import { count, duration, shorten } from '../../src/base/words';
  import type { Axis, Timeline, Transfer } from '../../src/trace/timeline';
  import Select from '../components/Select.svelte';
  import { DiagramPainter } from './diagram-painter';
  import { diagramSizes } from './diagram-sizes';
  import MessageDetails from './MessageDetails.svelte';
  import type { Player } from './player.svelte';

  interface Props {
    player: Player;
    timeline: Timeline;
    /** The page's font size, in pixels. */
    rem: number;
    /** The height of the buttons above the lanes. They may take several rows. */
    toolsHeight: number;
  }

  let { player, timeline, rem, toolsHeight = $bindable() }: Props = $props();

  const AXES: Axis[] = ['logical', 'clock'];
  const MAX_TYPES = 12;
  /** Hop widths in rem. If a run does not fit at the narrowest width, it opens zoomed in. */
  const NARROWEST_HOP = 0.9;
  const ZOOMED_HOP = 2;

  const dark = new MediaQuery('prefers-color-scheme: dark');
  const hidden = new SvelteSet<string>();
  let canvas: HTMLCanvasElement;
  let width = $state(0);
  let height = $state(0);
  let only = $state<Id | null>(null);
  let chosenRef = $state<string | null>(null);

  const sizes = $derived(diagramSizes(timeline.lanes, rem));
  const range = $derived<[number, number]>([
    sizes.left,
    Math.max(sizes.left + 1, width - sizes.right),
  ]);
  const total = $derived(timeline.length || 1);
  const whole = $derived(scaleLinear([0, total], range));
  // The zoom is kept in the axis's own units, so it stays as it is when the run grows.
  const span = $derived.by(() => {
    const room = (range[1] - range[0]) / rem;
    const cramped = timeline.axis === 'logical' && room / total < NARROWEST_HOP;
    const length = Math.min(total, player.span?.length ?? (cramped ? room / ZOOMED_HOP : total));
    return { from: Math.max(0, Math.min(player.span?.from ?? 0, total - length)), length };
  });
  const toPixel = $derived(scaleLinear([span.from, span.from + span.length], range));
  const spanText = $derived(
    [span.from, span.from + span.length]
      .map((x) => (timeline.axis === 'clock' ? duration(x) : `hop ${Number(x.toFixed(2))}`))
      .join(' to '),
  );
  const shows = $derived.by(() => {
    const [types, node] = [[...hidden], only];
    return ({ message, from, to }: Transfer) =>
      !types.includes(message.type) && (node === null || from === node || to === node);
  });
  const shown = $derived(timeline.transfers.filter(shows));
  const chosen = $derived(timeline.transfers.find(({ ref }) => ref === chosenRef) ?? null);
  const laneHeight = $derived(
    Math.max(sizes.thinnestLane, (height - sizes.top - 1) / timeline.lanes.length),
  );
  const painter = $derived(
    new DiagramPainter({ timeline, toPixel, width, laneHeight, sizes, shows }),
  );
  const cursor = $derived(toPixel(player.x));

  let informingD3 = false;
  const zooming = zoom<HTMLCanvasElement, unknown>()
    .scaleExtent([1, 1e6])
    // The plain wheel scrolls through the lanes.
    .filter((event: MouseEvent) =>
      event.type === 'wheel' ? event.ctrlKey || laneHeight > sizes.thinnestLane : !event.button,
    )
    .on('zoom', ({ transform }: D3ZoomEvent<HTMLCanvasElement, unknown>) => {
      if (informingD3) return;
      // Zoomed all the way out, the diagram shows the whole run however long it grows.
      const length = transform.k > 1 + 1e-9 ? total / transform.k : Infinity;
      player.span = { from: whole.invert(transform.invertX(range[0])), length };
    });

  $effect(() => {
    const extent: [[number, number], [number, number]] = [
      [range[0], 0],
      [range[1], 1],
    ];
    select(canvas).call(zooming.extent(extent).translateExtent(extent));
  });

  // d3 keeps a zoom of its own, from which the next gesture starts.
  $effect(() => {
    const scale = total / span.length;
    const transform = zoomIdentity.translate(range[0] - scale * whole(span.from), 0).scale(scale);
    informingD3 = true;
    zooming.transform(select(canvas), transform);
    informingD3 = false;
  });

  // Scroll the view when the playback position leaves it.
  const measured = $derived(width > 0);
  $effect(() => {
    const { x } = player;
    if (!measured) return;
    untrack(() => {
      if (cursor >= range[0] - 1 && cursor <= range[1] + 1) return;
      player.span = { from: x - span.length / 10, length: span.length };
    });
  });

  $effect(() => {
    canvas.dataset.theme = dark.current ? 'dark' : 'light';
    painter.paint(canvas, chosen);
  });

  function onclick({ offsetX, offsetY }: MouseEvent) {
    chosenRef = painter.transferAt([offsetX, offsetY])?.ref ?? null;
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
  <div class="tools row" bind:offsetHeight={toolsHeight}>
    <div class="types row" role="group" aria-label="Message types shown">
      {#each timeline.types.slice(0, MAX_TYPES) as type, index (type)}
        <button
          class={{ off: hidden.has(type) }}
          aria-pressed={!hidden.has(type)}
          onclick={() => hidden.delete(type) || hidden.add(type)}
        >
          <span style:background={colour(index)}></span>{shorten(type, 28)}
        </button>
      {/each}
    </div>
    <Select
      bare
      label="Messages of"
      bind:value={only}
      options={[null, ...timeline.lanes]}
      text={(id: Id | null) => (id === null ? 'All nodes' : `Node ${id}`)}
    />
    <Select
      bare
      label="Time"
      value={player.axis}
      options={AXES}
      text={(axis: Axis) => (axis === 'clock' ? 'Clock time' : 'Logical time')}
      onchange={(axis: Axis) => player.setView({ axis })}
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
    )}, from {spanText}"
    bind:clientWidth={width}
    bind:clientHeight={height}
  >
    <!-- The cursor lies under the canvas, so that it crosses no label. -->
    {#if cursor >= range[0] - 1 && cursor < width}<div
        class="cursor"
        style:translate="{cursor}px"
        style:top="{sizes.top}px"
        style:height="{painter.height - sizes.top}px"
      ></div>{/if}
    <canvas bind:this={canvas} style:width="{width}px" style:height="{painter.height}px" {onclick}
    ></canvas>
  </div>

  <MessageDetails {timeline} transfer={chosen} onbrowse={browse} />
</div>

<style>
  .diagram {
    display: grid;
    grid-template: auto minmax(0, 1fr) / minmax(0, 1fr) 14.5rem;
    gap: 0 var(--gap-3);
    height: 100%;
    font-size: var(--small);
  }
  .tools {
    grid-column: span 2;
    padding-bottom: var(--gap-1);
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
