<script lang="ts">
  import type { Id } from '../../src/base/id';
  import type { Spot } from './arrangements';
  import { RADIUS } from './layout';
  import type { Letter } from './scene';

  const { letters, spots }: { letters: Letter[]; spots: Map<Id, Spot> } = $props();

  /** More labels than this would cover the picture, so the messages become dots. */
  const MAX_LABELLED = 14;

  function place({ flight, share }: Letter) {
    const [a, b] = [spots.get(flight.from), spots.get(flight.to)];
    if (!a || !b) return null;
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [ux, uy] = [(b.x - a.x) / length, (b.y - a.y) / length];
    const clear = Math.min(length / 2, RADIUS + 22);
    const along = clear + (length - 2 * clear) * share;
    // Each keeps to its right, so that messages in opposite directions pass each other.
    return { x: a.x + ux * along - uy * 8, y: a.y + uy * along + ux * 8 };
  }
</script>

<g class="letters" aria-hidden="true">
  {#each letters as letter (letter.flight.ref)}
    {const at = $derived(place(letter))}
    {const text = $derived(
      letter.flight.fate === 'lost' && letter.share > 0.5 ? `× ${letter.label}` : letter.label,
    )}
    {const width = $derived(14 + text.length * 7.6)}
    {#if at && letters.length <= MAX_LABELLED}
      <g transform="translate({at.x} {at.y})">
        <rect x={-width / 2} y="-11" {width} height="22" rx="11" stroke={letter.colour} />
        <text dy="0.35em">{text}</text>
      </g>
    {:else if at}
      <circle cx={at.x} cy={at.y} r="7" fill={letter.colour} />
    {/if}
  {/each}
</g>

<style>
  .letters {
    pointer-events: none;
  }
  rect {
    fill: var(--surface);
    stroke-width: 2.5;
  }
  text {
    fill: var(--ink);
    font-size: 12px;
    font-weight: 650;
    text-anchor: middle;
  }
</style>
