<script lang="ts">
  import Crown from '@lucide/svelte/icons/crown';
  import type { Id } from '../../src/base/id';
  import { duration } from '../../src/base/words';
  import type { Chunk } from '../../src/protocol/frames';
  import { shortAddress } from '../picture/scene';

  interface Props {
    label: string;
    chunks: Chunk[];
    leader: Id;
    /** The value that fills a bar completely. */
    largest: number;
    dense: boolean;
  }

  const { label, chunks, leader, largest, dense }: Props = $props();
</script>

<table aria-label={label} class={{ dense }}>
  <thead>
    <tr>
      <th>Node</th><th>Name</th><th class="address">Address</th><th colspan={dense ? 1 : 2}>
        Number
      </th>
      <th class="number">Up for</th><th class="number">CPU</th><th class="number">Memory</th>
    </tr>
  </thead>
  <tbody>
    {#each chunks as chunk (chunk.id)}
      <tr>
        <th scope="row">
          {chunk.id}
          {#if chunk.id === leader}<Crown aria-label="leader" role="img" fill="currentColor" />{/if}
        </th>
        <td class="name" title="{chunk.name}, {chunk.address}">{chunk.name}</td>
        <td class="address">{dense ? shortAddress(chunk.address) : chunk.address}</td>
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

<style>
  table {
    font-size: 1rem;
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
  .dense {
    font-size: var(--small);
    line-height: 1.15;
  }
  .dense :is(th, td) {
    padding: 0 var(--gap-1);
    white-space: nowrap;
  }
  /* The name gets the width that the other columns leave. */
  .dense .name {
    width: 100%;
    max-width: 0;
    overflow: hidden;
    text-overflow: ellipsis;
  }
  .dense .bar {
    display: none;
  }
  /* A narrow screen has room for names or addresses, but not for both. */
  @media (width < 1150px) {
    .dense .address {
      display: none;
    }
  }
</style>
