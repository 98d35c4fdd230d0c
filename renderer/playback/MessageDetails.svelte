<script lang="ts">
  import ChevronLeft from '@lucide/svelte/icons/chevron-left';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { shorten } from '../../src/base/words';
  import { describe, messageLabel } from '../../src/trace/describe';
  import { consequences } from '../../src/trace/frame';
  import type { Flight, Timeline } from '../../src/trace/timeline';

  interface Props {
    timeline: Timeline;
    flight: Flight | null;
    onbrowse: (step: 1 | -1) => void;
  }

  const { timeline, flight, onbrowse }: Props = $props();

  const MAX_LINES = 40;
  const FATES = {
    lost: 'It was lost.',
    unknown: 'There is no record of its arrival. It may have arrived.',
    pending: 'It is still on its way.',
  };

  const result = $derived(flight && consequences(timeline, flight));
  const json = (value: unknown) =>
    value === undefined ? 'nothing' : shorten(JSON.stringify(value), 2000);
</script>

<section class="stack tight" aria-label="Message">
  <div class="row">
    <strong>{flight ? `${flight.message.type}: ${flight.from} → ${flight.to}` : 'Message'}</strong>
    <button aria-label="Previous message" onclick={() => onbrowse(-1)}><ChevronLeft /></button>
    <button aria-label="Next message" onclick={() => onbrowse(1)}><ChevronRight /></button>
  </div>
  {#if flight && result}
    <code>{json(flight.message)}</code>
    {#if flight.fate !== 'received'}
      <p>{FATES[flight.fate]}</p>
    {:else if result.changes.length + result.acts.length === 0}
      <p>It changed nothing.</p>
    {/if}
    {#each result.changes.slice(0, MAX_LINES) as { path, before, after } (path)}
      <p><b>{path}</b>: {json(before)} → {json(after)}</p>
    {/each}
    {#each result.acts.slice(0, MAX_LINES) as act, index (index)}
      <p>Node {flight.to} {describe(act, messageLabel)}.</p>
    {/each}
  {:else}
    <p class="hint">Click an arrow to see what it carried and what it changed.</p>
    <p class="hint">
      A dot is a decision, a crown the winner's own. A cross on a lane is a crash, and on an arrow a
      lost message. A hollow arrowhead is a message on its way. Dashes mean a missing record.
    </p>
  {/if}
</section>

<style>
  section {
    padding-left: var(--gap-3);
    border-left: 1px solid var(--rule);
    overflow: hidden auto;
    overflow-wrap: anywhere;
  }
  strong {
    flex: 1;
  }
  .row {
    gap: var(--gap-1);
  }
  button {
    flex: none;
    min-height: 1.7rem;
    padding: 0 var(--gap-1);
  }
</style>
