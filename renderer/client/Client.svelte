<script lang="ts">
  import Notice from '../components/Notice.svelte';
  import Tabs from '../components/Tabs.svelte';
  import Board from '../services/Board.svelte';
  import { ServiceForms } from '../services/forms.svelte';
  import Posts from '../services/Posts.svelte';
  import { HttpServiceClient } from './http-service-client.svelte';

  const TABS = ['Post office', 'Board'] as const;

  let tab = $state<(typeof TABS)[number]>('Post office');

  const client = new HttpServiceClient();
  const forms = new ServiceForms(client);
  void client.follow();
</script>

<main class="stack">
  <h1>Ringleader</h1>
  <!-- Above the form, because a phone's keyboard hides the foot of the page. -->
  <Notice />
  <Tabs label="Service" names={TABS} bind:selected={tab}>
    {#if tab === 'Board'}<Board {forms} />{:else}<Posts {forms} />{/if}
  </Tabs>
</main>

<style>
  /* Phones zoom in on any field whose text is smaller than 16 px. */
  :global(:root:root) {
    font-size: 18px;
  }
  main {
    --behind: var(--paper);
    flex: 1;
    width: min(100%, 32rem);
    min-height: 0;
    margin: 0 auto;
    padding: var(--gap-3);
  }
  main :global(:is([role='alert'], [role='note'])) {
    font-size: var(--small);
  }
  h1 {
    font-size: var(--large);
  }
</style>
