<script lang="ts">
  import { shorten } from '../../src/base/words';
  import type { Spot } from './arrangements';
  import { CROWN, labelBox, LINE, MAX_NAME, RADIUS } from './layout';
  import type { SceneNode } from './scene';

  interface Props {
    node: SceneNode;
    spot: Spot;
    labelled: boolean;
    selected: boolean;
    onselect: () => void;
    onkey: (key: string) => void;
    ongrab?: () => void;
  }

  const { node, spot, labelled, selected, onselect, onkey, ongrab }: Props = $props();

  const ANCHORS = {
    left: 'end',
    right: 'start',
    corner: 'start',
    above: 'middle',
    below: 'middle',
  };
  const HEALTH = { alive: '', suspect: 'not answering', dead: 'gone' };

  const name = $derived(shorten(node.name, MAX_NAME));
  const note = $derived(node.unrecorded ? 'no record' : node.note);
  const box = $derived(labelBox(spot.side, { width: 0, height: (name ? 2 : 1) * LINE }));
  // A label above leaves room for a crown or a token, and comes closer when there is none.
  const drop = $derived(spot.side === 'above' && !node.leader && !node.token ? CROWN - 6 : 0);
  const description = $derived(
    [
      `Node ${node.id}`,
      node.name,
      note,
      node.self && 'this node',
      node.leader && 'leader',
      node.token && 'has the token',
      HEALTH[node.health],
    ]
      .filter(Boolean)
      .join(', '),
  );

  function onkeydown(event: KeyboardEvent) {
    if (event.key !== 'Enter' && event.key !== ' ') return onkey(event.key);
    event.preventDefault();
    onselect();
  }
</script>

<g
  class={[
    'node',
    node.health,
    {
      self: node.self,
      leader: node.leader,
      unrecorded: node.unrecorded,
      selected,
      movable: ongrab,
    },
  ]}
  transform="translate({spot.x} {spot.y})"
  role="button"
  tabindex="0"
  aria-label={description}
  aria-pressed={selected}
  onclick={onselect}
  onpointerdown={ongrab}
  {onkeydown}
>
  <title>{description}</title>
  <circle class="halo" r={RADIUS + 6} />
  <circle class="body" r={RADIUS} />
  <text class="id" font-size={Math.min(22, 66 / String(node.id).length)} dy="0.36em">
    {node.id}
  </text>
  {#if node.health === 'dead'}
    <path class="strike" d="M-22 22L22 -22" />
  {/if}
  {#if node.leader}
    <path class="crown" d="M-12 -26l-3 -15l9 7l6 -10l6 10l9 -7l-3 15z" />
  {/if}
  {#if node.token}
    <g class="token" transform="translate(20 -18)"><circle r="13" /><text dy="0.36em">T</text></g>
  {/if}
  {#if labelled}
    <g class="label" text-anchor={ANCHORS[spot.side]} transform="translate({box.x} {box.y + drop})">
      {#if name}<text class="name" y={LINE - 4}>{name}</text>{/if}
      <text class="note" y={box.height - 4}>{note}</text>
    </g>
  {/if}
</g>

<style>
  .node {
    outline: none;
    cursor: pointer;
  }
  .movable {
    cursor: grab;
    touch-action: none;
  }
  .halo {
    fill: none;
    stroke-width: 3;
  }
  .selected .halo {
    stroke: var(--accent);
  }
  .node:focus-visible .halo {
    stroke: var(--ink);
    stroke-dasharray: 3 3;
  }
  .body {
    fill: var(--surface);
    stroke: var(--ink);
    stroke-width: 2.5;
  }
  .id {
    fill: var(--ink);
    font-weight: 700;
    text-anchor: middle;
  }
  .self .body {
    fill: var(--accent);
    stroke: var(--accent);
  }
  .self .id {
    fill: var(--on-accent);
  }
  .leader .body {
    stroke: var(--leader);
    stroke-width: 5;
  }
  .token circle {
    fill: var(--marked);
    stroke: var(--paper);
    stroke-width: 2;
  }
  .token text {
    fill: var(--paper);
    font-size: 16px;
    font-weight: 800;
    text-anchor: middle;
  }
  .crown {
    fill: var(--leader);
  }
  .suspect .body {
    stroke-dasharray: 7 5;
  }
  .unrecorded .body {
    stroke-dasharray: 1 5;
    stroke-linecap: round;
  }
  .dead .body,
  .strike {
    fill: var(--paper);
    stroke: var(--link);
    stroke-width: 2;
  }
  .dead .id,
  .dead .name,
  .note {
    fill: var(--quiet);
  }
  .label {
    fill: var(--ink);
    stroke: var(--paper);
    stroke-width: 6;
    stroke-linejoin: round;
    paint-order: stroke;
  }
  .name {
    font-size: 14px;
    font-weight: 600;
  }
  .note {
    font-size: 12.5px;
  }
</style>
