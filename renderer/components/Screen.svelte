<script lang="ts">
  import type { Snippet } from 'svelte';

  const { children, side }: { children: Snippet; side: Snippet } = $props();
</script>

<div class="content">{@render children()}</div>
<section class="side stack" aria-label="Controls">{@render side()}</section>

<style>
  .content {
    display: flex;
    flex: 1;
    flex-direction: column;
    min-width: 0;
  }
  .side {
    flex: none;
    width: 22.5rem;
    padding: var(--gap-3) var(--gap-4);
    border-left: 1px solid var(--rule);
    background: var(--surface);
    overflow-y: auto;
  }
</style>
