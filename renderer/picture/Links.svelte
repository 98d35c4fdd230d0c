<script lang="ts">
  import type { Link, Pair } from '../../src/topology/overlay';
  import type { PlacedNode } from './arrangements';
  import type { Caption } from './captions';
  import type { Layout } from './layout';
  import type { Scene } from './scene';

  const { scene, layout, weights }: { scene: Scene; layout: Layout; weights: Caption[] } = $props();

  /** With more links than this, they are drawn thin. */
  const MANY = 120;
  /** If a leader's line curved more than this, it could leave the top of the picture. */
  const MAX_BEND = 80;

  const links = $derived(scene.links);
  const dense = $derived(links.length > MANY);
  const { positions, scale } = $derived(layout);
  const isRing = $derived(scene.shape.kind === 'ring' && links.length > 2);

  function path(
    pairs: readonly (Link | Pair)[],
    draw: (a: PlacedNode, b: PlacedNode) => string,
  ): string {
    return pairs
      .map(([from, to]) => {
        const [a, b] = [positions.get(from), positions.get(to)];
        return a && b ? draw(a, b) : '';
      })
      .join('');
  }

  const straight = (a: PlacedNode, b: PlacedNode) => `M${a.x} ${a.y}L${b.x} ${b.y}`;

  /** Curved, so that a line from the leader does not hide the overlay's link. */
  function curved(a: PlacedNode, b: PlacedNode): string {
    const bend = Math.min(1 / 9, MAX_BEND / Math.hypot(b.x - a.x, b.y - a.y));
    return `M${a.x} ${a.y}Q${(a.x + b.x) / 2 + (b.y - a.y) * bend} ${(a.y + b.y) / 2 - (b.x - a.x) * bend} ${b.x} ${b.y}`;
  }

  function chevron(a: PlacedNode, b: PlacedNode): string {
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [dx, dy] = [(6 * (b.x - a.x)) / length, (6 * (b.y - a.y)) / length];
    return `M${(a.x + b.x - dx) / 2 - dy} ${(a.y + b.y - dy) / 2 + dx}l${dx + dy} ${dy - dx}l${dy - dx} ${-dx - dy}`;
  }

  const cross = (a: PlacedNode, b: PlacedNode) =>
    `M${(a.x + b.x) / 2 - 8} ${(a.y + b.y) / 2 - 8}l16 16m0 -16l-16 16`;
</script>

<g aria-hidden="true">
  <path
    class={['links', { dense }]}
    stroke-opacity={dense ? Math.min(0.55, 300 / links.length) : 1}
    d={path(links, straight) + (isRing ? path(links, chevron) : '')}
  />
  <path class={['star', { many: scene.star.length > 10 }]} d={path(scene.star, curved)} />
  <path class={['marked', { many: scene.marked.length > 10 }]} d={path(scene.marked, straight)} />
  <path class="cut" d={path(scene.cuts, straight)} />
  <path class="cross" d={path(scene.cuts, cross)} />
  <g transform="scale({1 / scale})">
    {#each weights as { x, y, text, font }, index (index)}
      <text {x} {y} dy="0.35em" font-size={font} stroke-width={font / 2}>{text}</text>
    {/each}
  </g>
</g>

<style>
  path {
    fill: none;
    stroke: var(--link);
    stroke-width: 3;
    stroke-linecap: round;
    stroke-linejoin: round;
  }
  .dense {
    stroke-width: 1;
  }
  .star {
    stroke: var(--leader);
    stroke-width: 1.8;
    opacity: 0.8;
  }
  .star.many {
    stroke-width: 1.2;
    opacity: 0.45;
  }
  .marked {
    stroke: var(--marked);
    stroke-width: 7;
  }
  .marked.many {
    stroke-width: 5;
  }
  .cut {
    stroke-width: 2;
    stroke-dasharray: 2 8;
  }
  .cross {
    stroke: var(--ink);
  }
  text {
    fill: var(--ink);
    stroke: var(--paper);
    stroke-linejoin: round;
    paint-order: stroke;
    font-weight: 600;
    text-anchor: middle;
  }
</style>
