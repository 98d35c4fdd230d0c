<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import Banner from '../components/Banner.svelte';

  const { snapshot, onnetwork }: { snapshot: Snapshot; onnetwork: () => void } = $props();

  const { failure, network, status } = $derived(snapshot);
  // Minor findings are shown only to a node that is alone. Otherwise they may be intended.
  const finding = $derived(
    network.findings.find(({ serious }) => serious) ??
      (status.members.length === 1 ? network.findings[0] : undefined),
  );
</script>

<div class="stack tight">
  {#if failure !== null}<Banner serious><p>{failure}.</p></Banner>{/if}
  {#if finding}
    <Banner serious={finding.serious}>
      <p>{finding.message}</p>
      <button class="small" onclick={onnetwork}>What to do</button>
    </Banner>
  {/if}
</div>

<style>
  div {
    padding: 0 var(--gap-4);
  }
</style>
