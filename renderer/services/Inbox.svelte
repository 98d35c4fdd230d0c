<script lang="ts">
  import { PAGE_SIZE } from '../../src/protocol/limits';
  import type { ServiceForms } from './forms.svelte';
  import { oldPostsFor } from './old-inbox';
  import { PagedList } from './paged-list.svelte';
  import Pager from './Pager.svelte';
  import ReadState from './ReadState.svelte';
  import { timeOf } from './time';

  /** The name and the lab must not change while this is shown. */
  const { forms, name }: { forms: ServiceForms; name: string } = $props();
  const { client } = $derived(forms);

  const list = new PagedList(
    () => client,
    (until) => client.request({ type: 'received-posts', to: name, until }),
    () => [client.state?.posts.sum, forms.finishedRequests],
  );
  const { page, error } = $derived(list);

  /** Posts stored only in this browser are older than the node's, so they go on the last page. */
  const posts = $derived.by(() => {
    const onNode = page?.items.toReversed() ?? [];
    if (page && page.until > PAGE_SIZE) return onNode;
    const old = oldPostsFor(name).filter((post) => !onNode.some(({ id }) => id === post.id));
    return [...onNode, ...old];
  });

  // Whoever has just received a post wants to see it.
  $effect(() => {
    if (forms.waitingForToken) list.until = undefined;
  });
</script>

<ReadState what="your posts" loaded={page !== null} {error} />

{#if posts.length > 0}
  <div class="row">
    <h2>Received by {name}</h2>
    <button class="small" onclick={() => forms.clear(name, posts)}>
      {page && page.total > PAGE_SIZE ? 'Clear this page' : 'Clear'}
    </button>
  </div>
  {#if page}<Pager {page} onturn={(until?: number) => (list.until = until)} />{/if}
  <ol class="notes" aria-label="Posts received, the latest first">
    {#each posts as { id, from, text, at } (id)}
      <li>
        <p class="hint">From {from} · {timeOf(at)}</p>
        <p>{text}</p>
      </li>
    {/each}
  </ol>
{/if}

<style>
  h2 {
    flex: 1;
    min-width: 0;
    overflow-wrap: anywhere;
  }
</style>
