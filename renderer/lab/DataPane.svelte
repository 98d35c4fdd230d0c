<script lang="ts">
  import Crown from '@lucide/svelte/icons/crown';
  import { duration, nodes } from '../../src/base/words';
  import type { Snapshot } from '../../src/node/contract';

  const { snapshot }: { snapshot: Snapshot } = $props();

  const { collected, collecting } = $derived(snapshot);
  const largest = $derived(
    Math.max(...(collected?.chunks ?? []).map(({ value }) => Math.abs(value))) || 1,
  );
</script>

{#if collecting || !collected}
  <p class="empty">
    {collecting
      ? 'Waiting for the leader to gather the data…'
      : 'Click Collect to have the leader gather every node’s data.'}
  </p>
{:else}
  <p class="row">
    <strong>Sum {collected.sum}</strong>
    {#if collected.missing.length > 0}<span class="missing">
        Nothing came from {nodes(collected.missing)}.
      </span>{/if}
  </p>
  <table aria-label="Collected data">
    <thead>
      <tr>
        <th>Node</th><th>Name</th><th>Address</th><th colspan="2">Number</th>
        <th class="number">Up for</th><th class="number">CPU</th><th class="number">Memory</th>
      </tr>
    </thead>
    <tbody>
      {#each collected.chunks as chunk (chunk.id)}
        <tr>
          <th scope="row">
            {chunk.id}
            {#if chunk.id === collected.leader}<Crown
                aria-label="leader"
                role="img"
                fill="currentColor"
              />{/if}
          </th>
          <td>{chunk.name}</td>
          <td>{chunk.address}</td>
          <td class="number">{chunk.value}</td>
          <td class="bar">
            <div
              class={{ negative: chunk.value < 0 }}
              style:width="{(100 * Math.abs(chunk.value)) / largest}%"
            ></div>
          </td>
          <td class="number">{duration(chunk.uptimeMs)}</td>
          <td class="number">{chunk.cpuPercent.toFixed(0)}%</td>
          <td class="number">{chunk.memoryPercent.toFixed(0)}%</td>
        </tr>
      {/each}
    </tbody>
  </table>
{/if}

<style>
  table {
    font-size: 1rem;
  }
  strong {
    padding: 0 var(--gap-2);
    font-size: var(--large);
  }
  .missing {
    color: var(--caution);
  }
  th :global(svg) {
    color: var(--leader);
    vertical-align: -0.15em;
  }
  .bar {
    width: 26%;
  }
  .bar div {
    height: 0.8rem;
    border: 1px solid var(--accent);
    border-radius: 2px;
    background: var(--accent);
  }
  .bar .negative {
    background: none;
  }
</style>
