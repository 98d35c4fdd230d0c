<script lang="ts">
  import Check from '@lucide/svelte/icons/check';
  import Copy from '@lucide/svelte/icons/copy';

  const { address }: { address: string } = $props();

  let text = $state<HTMLElement>();
  let copied = $state(false);

  function copy() {
    if (text) getSelection()?.selectAllChildren(text);
    // The newer clipboard API needs a permission, and the desktop app grants none.
    // eslint-disable-next-line @typescript-eslint/no-deprecated
    copied = document.execCommand('copy');
  }
</script>

<span class="row">
  <strong bind:this={text}>{address}</strong>
  <button class="small" aria-label="Copy {address}" onclick={copy} onblur={() => (copied = false)}>
    {#if copied}<Check />Copied{:else}<Copy />Copy{/if}
  </button>
</span>

<style>
  strong {
    font-weight: 600;
    user-select: all;
  }
</style>
