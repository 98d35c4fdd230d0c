<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import { EXPORTS } from '../../src/trace/export';
  import type { Trace } from '../../src/trace/trace';
  import { writeTrace } from '../../src/trace/trace-file';
  import { download } from '../components/download';
  import { notice } from '../components/notice.svelte';

  const { trace }: { trace: Trace | null } = $props();

  const FORMATS = [
    { label: 'Trace', extension: 'trace.json', write: writeTrace },
    ...Object.values(EXPORTS),
  ];
  const id = $props.id();
</script>

<button class="opener" popovertarget={id} disabled={!trace}><Download />Save</button>
<div {id} popover="auto">
  {#each FORMATS as { label, extension, write } (label)}
    <button
      popovertarget={id}
      onclick={() =>
        notice.attempt(() => trace && download(`${trace.algorithm}.${extension}`, write(trace)))}
    >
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
