<script lang="ts">
  import type { PlacedMessage } from './captions';

  /** `scale` is the number of pixels per unit of the picture. */
  const { marks, scale }: { marks: PlacedMessage[]; scale: number } = $props();
</script>

<g class="messages">
  {#each marks.filter(({ caption }) => !caption) as { ref, x, y, colour } (ref)}
    <circle cx={x} cy={y} r={Math.max(3.5, 7 * scale)} fill={colour} />
  {/each}
  {#each marks as { ref, colour, caption } (ref)}
    {#if caption}
      {const { x, y, width, height, text, font } = $derived(caption)}
      <g transform="translate({x} {y})">
        <rect
          x={-width / 2}
          y={-height / 2}
          {width}
          {height}
          rx={height / 2}
          stroke={colour}
          stroke-width={font / 5}
        />
        <text dy="0.35em" font-size={font}>{text}</text>
      </g>
    {/if}
  {/each}
</g>

<style>
  rect {
    fill: var(--surface);
  }
  text {
    fill: var(--ink);
    font-weight: 600;
    text-anchor: middle;
  }
</style>
