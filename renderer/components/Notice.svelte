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
  div {
    position: fixed;
    top: 5.6rem;
    left: 50%;
    width: max-content;
    max-width: min(46rem, 94vw);
    padding: var(--gap-2) var(--gap-3);
    border: 1px solid var(--caution);
    border-radius: var(--round);
    background: var(--caution-wash);
    color: var(--caution);
    transform: translateX(-50%);
    overflow-wrap: anywhere;
  }
  button {
    flex: none;
    border-color: transparent;
    background: none;
  }
</style>
