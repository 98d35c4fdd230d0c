<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { LabStore } from '../bridge/lab-store.svelte';

  const { lab, children }: { lab: LabStore; children: Snippet } = $props();
</script>

<!-- Disables its controls while another node holds the instructor's lock. -->
<fieldset class="stack" disabled={lab.lockedOut}>{@render children()}</fieldset>
