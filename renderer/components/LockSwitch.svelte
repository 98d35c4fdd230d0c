<script lang="ts">
  import Lock from '@lucide/svelte/icons/lock';
  import LockOpen from '@lucide/svelte/icons/lock-open';
  import type { Snapshot } from '../../src/api/contract';
  import type { LabStore } from '../bridge/lab-store.svelte';

  const { lab, snapshot }: { lab: LabStore; snapshot: Snapshot } = $props();
  const holder = $derived(snapshot.nodes.find(({ id }) => id === snapshot.lockedBy));
</script>

{#if holder && lab.lockedOut}
  <p
    class="badge caution row"
    title="Only {holder.name} can change settings, faults and scripts. You can still elect, collect and post."
  >
    <Lock />Locked by node {holder.id}
  </p>
{:else}
  <button
    class="small"
    aria-pressed={holder !== undefined}
    title="Keeps other PCs from changing settings, faults and scripts"
    onclick={() => lab.send({ type: 'lock', on: !holder })}
  >
    {#if holder}<Lock />{:else}<LockOpen />{/if}Lock the lab
  </button>
{/if}
