<script lang="ts">
  import Lock from '@lucide/svelte/icons/lock';
  import LockOpen from '@lucide/svelte/icons/lock-open';
  import type { Snapshot } from '../../src/api/contract';
  import type { Lab } from '../bridge/lab.svelte';

  const { lab, snapshot }: { lab: Lab; snapshot: Snapshot } = $props();
  const holder = $derived(snapshot.nodes.find(({ id }) => id === snapshot.lockedBy));
</script>

{#if holder && lab.lockedOut}
  <p
    class="badge caution row"
    title="{holder.name} alone can change settings, faults and scripts. You can still elect, collect and post."
  >
    <Lock />Locked by node {holder.id}
  </p>
{:else}
  <button
    class="small"
    aria-pressed={holder !== undefined}
    title="Keeps other PCs from changing settings, faults and scripts"
    onclick={() => lab.do({ type: 'lock', on: !holder })}
  >
    {#if holder}<Lock />{:else}<LockOpen />{/if}Lock the lab
  </button>
{/if}
