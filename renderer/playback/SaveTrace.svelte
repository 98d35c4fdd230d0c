<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import { EXPORTS } from '../../src/trace/export';
  import { writeTrace } from '../../src/trace/trace-file';
  import { download } from '../components/download';
  import { notice } from '../components/notice.svelte';
  import type { Player } from './player.svelte';

  const { player }: { player: Player } = $props();

  const FORMATS = [
    { label: 'Trace', extension: 'trace.json', write: writeTrace },
    ...Object.values(EXPORTS),
  ];
  const id = $props.id();

  function save(extension: string, write: typeof writeTrace) {
    void notice.attempt(async () => {
      const trace = (await player.fetchWhole?.()) ?? player.trace;
      if (trace) download(`${trace.algorithm}.${extension}`, write(trace));
    });
  }
</script>

<button class="opener" popovertarget={id} disabled={!player.trace}><Download />Save</button>
<div {id} popover="auto">
  {#each FORMATS as { label, extension, write } (label)}
    <button popovertarget={id} onclick={() => save(extension, write)}>
      Save as {label}
    </button>
  {/each}
</div>

<style>
  .opener {
    flex: none;
    anchor-name: --save;
  }
  div {
    position-anchor: --save;
    position-area: top span-left;
  }
</style>
