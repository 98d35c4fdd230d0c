<script lang="ts">
  import { RADIUS, type Layout } from './layout';
  import type { Letter } from './scene';

  /** `room` is the picture's width in pixels. */
  const { letters, layout, room }: { letters: Letter[]; layout: Layout; room: number } = $props();

  /** More labels than this would cover the picture, so the messages become dots. */
  const MAX_LABELLED = 30;
  /** Messages do not shrink with the picture below this, or they could not be read. */
  const SMALLEST = 0.8;

  const { spots } = $derived(layout);
  const scale = $derived(Math.max(SMALLEST, layout.scale));

  function place({ flight, share }: Letter) {
    const [a, b] = [spots.get(flight.from), spots.get(flight.to)];
    if (!a || !b) return null;
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [ux, uy] = [(b.x - a.x) / length, (b.y - a.y) / length];
    const clear = Math.min(length / 2, RADIUS + 22);
    const along = clear + (length - 2 * clear) * share;
    // Each keeps to its right, so that messages in opposite directions pass each other.
    const shrink = layout.scale / scale;
    return { x: (a.x + ux * along - uy * 8) * shrink, y: (a.y + uy * along + ux * 8) * shrink };
  }

  /** A label that would cover an earlier one gives way, and leaves a dot. */
  const marks = $derived.by(() => {
    const labelled: { x: number; y: number; width: number }[] = [];
    return letters.flatMap((letter) => {
      const at = place(letter);
      if (!at) return [];
      const text =
        letter.flight.fate === 'lost' && letter.share > 0.5 ? `× ${letter.label}` : letter.label;
      const width = 14 + text.length * 7.6;
      const covers = labelled.some(
        (other) =>
          Math.abs(other.x - at.x) < (other.width + width) / 2 && Math.abs(other.y - at.y) < 23,
      );
      const dot = covers || letters.length > MAX_LABELLED;
      if (!dot) {
        at.x = Math.min(room / scale - width / 2, Math.max(width / 2, at.x));
        labelled.push({ ...at, width });
      }
      return [{ ...at, ref: letter.flight.ref, colour: letter.colour, text, width, dot }];
    });
  });
</script>

<g class="letters" transform="scale({scale})">
  {#each marks.toSorted((a, b) => Number(b.dot) - Number(a.dot)) as { ref, x, y, colour, text, width, dot } (ref)}
    {#if dot}<circle
        cx={x}
        cy={y}
        r={Math.max(4, (7 * layout.scale) / scale)}
        fill={colour}
      />{:else}
      <g transform="translate({x} {y})">
        <rect x={-width / 2} y="-11" {width} height="22" rx="11" stroke={colour} /><text
          dy="0.35em"
        >
          {text}
        </text>
      </g>
    {/if}
  {/each}
</g>

<style>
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
