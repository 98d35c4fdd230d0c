<script lang="ts">
  import { count } from '../../src/base/words';
  import type { ServiceForms } from './forms.svelte';
  import { PagedList } from './paged-list.svelte';
  import Pager from './Pager.svelte';
  import ReadState from './ReadState.svelte';
  import { timeOf } from './time';

  const { forms }: { forms: ServiceForms } = $props();
  const { client } = $derived(forms);

  const list = new PagedList(
    () => client,
    (until) => client.request({ type: 'board-page', until }),
    () => [client.state?.board.sum, forms.finishedRequests],
  );
  const { page, error } = $derived(list);

  // Whoever has just added an entry wants to see it.
  $effect(() => {
    if (forms.entry.sending) list.until = undefined;
  });
</script>

<ReadState what="the board" loaded={page !== null} {error} />

{#if page}
  {const { waiting } = $derived(page)}
  {#if waiting.total > 0}
    <ol class="notes" aria-label="Entries that wait for a leader">
      {#each waiting.items.toReversed() as { id, from, text } (id)}
        <li>
          <p class="hint">Node {from} · <strong>Waiting for a leader</strong></p>
          <p>{text}</p>
        </li>
      {/each}
    </ol>
    {#if waiting.total > waiting.items.length}
      <p class="hint">
        Also waiting: {count(waiting.total - waiting.items.length, 'earlier item')}.
      </p>
    {/if}
  {/if}

  {#if page.total > 0}
    <Pager {page} onturn={(until?: number) => (list.until = until)} />
    <ol class="notes" aria-label="Entries, the latest first">
      {#each page.items.toReversed() as { id, from, text, at } (id)}
        <li>
          <p class="hint">Node {from} · {timeOf(at ?? 0)}</p>
          <p>{text}</p>
        </li>
      {/each}
    </ol>
  {:else if waiting.total === 0 && error === null && !forms.entry.sending}
    <p class="hint">
      The board is empty. What you add appears on every PC, in the order that the leader gives it.
    </p>
  {/if}
{/if}

<style>
  strong {
    color: var(--caution);
  }
</style>
