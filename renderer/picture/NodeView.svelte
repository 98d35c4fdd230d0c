<script lang="ts">
  import type { PlacedNode } from './arrangements';
  import { idLabel, labelOf, legible, LINE_HEIGHT, RADIUS, type NodeStyle } from './labels';
  import type { SceneNode } from './scene';

  interface Props {
    node: SceneNode;
    position: PlacedNode;
    style: NodeStyle;
    /** The picture's scale. It differs from `style.scale` for a node in the bottom strip. */
    scale: number;
    selected: boolean;
    onselect: () => void;
    onkey: (key: string) => void;
    ongrab?: () => void;
  }

  const { node, position, style, scale, selected, onselect, onkey, ongrab }: Props = $props();

  const ANCHORS = {
    left: 'end',
    right: 'start',
    corner: 'start',
    above: 'middle',
    below: 'middle',
  } as const;
  const HEALTH = { alive: '', suspect: 'not answering', dead: 'gone' };

  const id = $derived(idLabel(node.id, style.scale));
  const label = $derived(labelOf(node, position.side, style));
  const x = $derived(
    label.box.x + label.box.width * { start: 0, middle: 0.5, end: 1 }[ANCHORS[position.side]],
  );
  const description = $derived(
    [
      `Node ${node.id}`,
      node.name,
      node.address,
      node.unrecorded ? 'no record' : node.note,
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
      inside: node.inside,
      unrecorded: node.unrecorded,
      selected,
      movable: ongrab,
    },
  ]}
  transform="translate({position.x} {position.y}) scale({style.scale / scale})"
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
  <text class="id" font-size={id.font} dy="0.36em">{id.text}</text>
  {#if node.health === 'dead'}
    <path class="strike" d="M-22 22L22 -22" />
  {/if}
  {#if node.leader}
    <path class="crown" d="M-12 -26l-3 -15l9 7l6 -10l6 10l9 -7l-3 15z" />
  {/if}
  {#if node.inside}
    <circle class="lock" r={RADIUS + 5} />
  {/if}
  {#if node.token}
    <g class="token" transform="translate(20 -18)">
      <circle r="13" /><text dy="0.36em" font-size={legible(16, style.scale)}>T</text>
    </g>
  {/if}
  <g class="label" font-size={label.font} text-anchor={ANCHORS[position.side]}>
    {#each label.lines as { text, isName }, line (line)}
      <text
        class={isName ? 'name' : 'note'}
        {x}
        y={label.box.y + (line * LINE_HEIGHT + 0.97) * label.font}
      >
        {text}
      </text>
    {/each}
  </g>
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
    font-weight: 800;
    text-anchor: middle;
  }
  .crown {
    fill: var(--leader);
  }
  .suspect .body {
    stroke-dasharray: 7 5;
  }
  .inside .body {
    fill: var(--marked);
    stroke: var(--marked);
  }
  .inside .id {
    fill: var(--surface);
  }
  .lock {
    fill: none;
    stroke: var(--marked);
    stroke-width: 3;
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
    font-weight: 600;
  }
</style>
