<script lang="ts">
  import Info from '@lucide/svelte/icons/info';
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import type { Snippet } from 'svelte';

  /** Only a serious banner is an alert, which interrupts a screen reader. */
  const { serious, children }: { serious: boolean; children: Snippet } = $props();
</script>

<div class={['row', { serious }]} role={serious ? 'alert' : 'note'}>
  {#if serious}<TriangleAlert />{:else}<Info />{/if}
  {@render children()}
</div>

<style>
  div {
    gap: var(--gap-3);
    padding: var(--gap-2) var(--gap-3);
    border-radius: var(--round);
    background: var(--accent-wash);
    overflow-wrap: anywhere;
  }
  .serious {
    background: var(--caution-wash);
    color: var(--caution);
  }
  div > :global(:is(p, div)) {
    flex: 1;
  }
  div > :global(button) {
    color: var(--ink);
  }
</style>
