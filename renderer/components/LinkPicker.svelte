<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Id } from '../../src/base/id';
  import type { Link } from '../../src/topology/overlay';
  import Select from './Select.svelte';

  const {
    links,
    onpick,
    children,
  }: { links: readonly Link[]; onpick: (a: Id, b: Id) => void; children: Snippet } = $props();

  let wanted = $state('');
  const names = $derived(links.map(([a, b]) => `${a}–${b}`));
  const index = $derived(Math.max(0, names.indexOf(wanted)));
  const link = $derived(links[index]);
</script>

{#if link}
  <div class="row even">
    <Select
      label="Link"
      value={names[index] ?? ''}
      options={names}
      onchange={(name: string) => (wanted = name)}
    />
    <button onclick={() => onpick(link[0], link[1])}>{@render children()}</button>
  </div>
{/if}
