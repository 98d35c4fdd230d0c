<script lang="ts">
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import X from '@lucide/svelte/icons/x';
  import { notice } from './notice.svelte';
</script>

{#if notice.text !== null}
  <div class="row" role="alert">
    <TriangleAlert />
    <p>{notice.text}</p>
    <button aria-label="Dismiss" onclick={() => (notice.text = null)}><X /></button>
  </div>
{/if}

<style>
  /* It is part of the page's flow, so that it covers nothing. */
  div {
    flex: none;
    padding: var(--gap-2) var(--gap-3);
    border: 1px solid var(--caution);
    background: var(--caution-wash);
    color: var(--caution);
    overflow-wrap: anywhere;
  }
  p {
    flex: 1;
    max-height: 30vh;
    overflow-y: auto;
  }
  button {
    flex: none;
    border-color: transparent;
    background: none;
  }
</style>
