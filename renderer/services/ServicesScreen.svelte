<script lang="ts" module>
  const TABS = ['Board', 'Post office'] as const;

  // Module state, so that the selected tab survives a switch to another screen.
  let tab = $state<(typeof TABS)[number]>('Board');
</script>

<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import { count } from '../../src/base/words';
  import { shape } from '../../src/topology/shapes';
  import Screen from '../components/Screen.svelte';
  import Tabs from '../components/Tabs.svelte';
  import Picture from '../picture/Picture.svelte';
  import { liveScene } from '../picture/scene';
  import Board from './Board.svelte';
  import type { ServiceForms } from './forms.svelte';
  import Posts from './Posts.svelte';

  const { forms, snapshot }: { forms: ServiceForms; snapshot: Snapshot } = $props();

  const { board, token, status, clientUrl } = $derived(snapshot);
  const scene = $derived.by(() => {
    const live = liveScene(snapshot);
    if (tab === 'Board') return { ...live, links: [], cuts: [] };
    const ring = shape('ring', token.ring);
    const nodes = live.nodes.map((node) => ({ ...node, token: node.id === token.holder }));
    return { ...live, shape: ring, links: ring.links, cuts: [], star: [], nodes };
  });
  const headline = $derived.by(() => {
    if (forms.client.offline) return 'This is how the lab looked when the node last answered.';
    if (tab === 'Post office') {
      return token.holder === null
        ? 'There is no token. The leader makes one when a post is sent or received.'
        : `Node ${token.holder} has the token, so only it may change the queue.`;
    }
    const waiting =
      board.unplaced > 0 ? ` Waiting to be ordered: ${count(board.unplaced, 'new item')}.` : '';
    return (
      (status.leader === null
        ? 'There is no leader to order the board. Click Elect on the Lab screen.'
        : `Entries go through node ${status.leader}, which puts them in order.`) + waiting
    );
  });
</script>

<Screen>
  <p class="headline">{headline}</p>
  <Picture {scene} selected={null} />
  <p class="hint foot">
    {#if clientUrl === null}Start Ringleader with --client-port 8080 to let phones join in.{:else}Phones
      can join in at <strong>{clientUrl}</strong>{/if}
  </p>

  {#snippet side()}
    <Tabs label="Service" names={TABS} bind:selected={tab}>
      {#if tab === 'Board'}<Board {forms} />{:else}<Posts {forms} />{/if}
    </Tabs>
  {/snippet}
</Screen>

<style>
  p {
    padding: var(--gap-3) var(--gap-4);
  }
  .headline {
    font-size: var(--large);
    font-weight: 550;
  }
  strong {
    color: var(--ink);
    font-size: var(--large);
  }
</style>
