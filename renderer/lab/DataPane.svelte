<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import { nodes } from '../../src/base/words';
  import DataTable from './DataTable.svelte';

  /** `earlier` is true while an earlier run is shown. The collected data is not from that run. */
  const { snapshot, earlier }: { snapshot: Snapshot; earlier: boolean } = $props();

  /** With more rows than this, two compact tables are shown, so that a whole class fits. */
  const MAX_ROOMY_ROWS = 5;

  const { collected, collecting } = $derived(snapshot);
  const chunks = $derived(collected?.chunks ?? []);
  const largest = $derived(Math.max(0, ...chunks.map(({ value }) => Math.abs(value))) || 1);
  const dense = $derived(chunks.length > MAX_ROOMY_ROWS);
  const half = $derived(Math.ceil(chunks.length / 2));
</script>

{#if earlier}
  <p class="empty">An earlier run is shown. Data belongs to the live lab: click Back to live.</p>
{:else if collecting}
  <p class="empty">Waiting for the leader to gather the data…</p>
{:else if !collected}
  <p class="empty">
    Nothing has been collected since the last election. Click Collect to have the leader gather
    every node’s data.
  </p>
{:else}
  {const shared = $derived({ leader: collected.leader, largest, dense })}
  <p class={['row', { dense }]}>
    <strong>Sum {collected.sum}</strong>
    {#if collected.missing.length > 0}<span class="missing">
        No data came from {nodes(collected.missing)}.
      </span>{/if}
  </p>
  <div>
    <DataTable label="Collected data" chunks={dense ? chunks.slice(0, half) : chunks} {...shared} />
    {#if dense}
      <DataTable label="Second half of the data" chunks={chunks.slice(half)} {...shared} />
    {/if}
  </div>
{/if}

<style>
  strong {
    padding: 0 var(--gap-2);
    font-size: var(--large);
    white-space: nowrap;
  }
  .dense strong {
    padding: 0 var(--gap-1);
    line-height: 1.1;
  }
  .missing {
    color: var(--caution);
  }
  div {
    display: flex;
    align-items: start;
    gap: var(--gap-4);
  }
</style>
