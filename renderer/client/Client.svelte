<script lang="ts">
  import { onMount } from 'svelte';
  import Notice from '../components/Notice.svelte';
  import Tabs from '../components/Tabs.svelte';
  import Board from '../services/Board.svelte';
  import Posts from '../services/Posts.svelte';
  import { httpDesk } from './http-desk';

  const TABS = ['Post office', 'Board'] as const;
  const POLL_MS = 2000;

  let tab = $state<(typeof TABS)[number]>('Post office');
  let polls = $state(0);

  onMount(() => {
    const timer = setInterval(() => polls++, POLL_MS);
    return () => clearInterval(timer);
  });
</script>

<main class="stack">
  <h1>Ringleader</h1>
  <Tabs label="Service" names={TABS} bind:selected={tab}>
    {#if tab === 'Board'}<Board desk={httpDesk} version={polls} />{:else}<Posts
        desk={httpDesk}
      />{/if}
  </Tabs>
  <Notice />
</main>

<style>
  /* Phones zoom in on any field whose text is smaller than 16 px. */
  :global(:root:root) {
    font-size: 18px;
  }
  main {
    flex: 1;
    width: min(100%, 32rem);
    min-height: 0;
    margin: 0 auto;
    padding: var(--gap-3);
  }
  h1 {
    font-size: var(--large);
  }
</style>
