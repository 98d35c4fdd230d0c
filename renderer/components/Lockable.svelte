<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Lab } from '../bridge/lab.svelte';

  const { lab, children }: { lab: Lab; children: Snippet } = $props();
</script>

<!-- Controls that another node's lock takes away. -->
<fieldset class="stack" disabled={lab.lockedOut}>{@render children()}</fieldset>
