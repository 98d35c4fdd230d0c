<script lang="ts">
  import { MAX_TEXT_LENGTH } from '../../src/protocol/limits';
  import type { BoardEntry } from '../../src/services/board';
  import Field from '../components/Field.svelte';
  import { notice } from '../components/notice.svelte';
  import { ENTRIES_SHOWN, Errand, type Desk } from './desk';

  interface Props {
    desk: Desk;
    /** The entries are fetched again whenever this changes. */
    version: number;
  }

  const { desk, version }: Props = $props();

  const errand = new Errand('entry');
  let entries = $state.raw<BoardEntry[]>([]);
  let text = $state('');
  let busy = $state(false);
  let added = $state(0);

  const wanted = $derived(`${version} ${added}`);
  $effect(() => {
    const asked = wanted;
    // If it fails, the entries shown stay until the next try.
    void desk.entries().then(
      (fetched) => asked === wanted && (entries = fetched),
      () => undefined,
    );
  });

  async function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    await notice.attempt(async () => {
      await errand.run(text, (requestId) => desk.add(text, requestId));
      text = '';
      added++;
    });
    busy = false;
  }
</script>

<form class="row" {onsubmit}>
  <div class="grow">
    <Field label="New entry">
      {#snippet children(id)}<input
          {id}
          required
          maxlength={MAX_TEXT_LENGTH}
          autocomplete="off"
          readonly={busy}
          bind:value={text}
        />{/snippet}
    </Field>
  </div>
  <button class="primary">{busy ? 'Adding…' : 'Add'}</button>
</form>

{#if entries.length === 0}
  <p class="hint">
    The board is empty. What you add appears on every PC, in the order that the leader gives it.
  </p>
{:else}
  <ol class="notes" aria-label="Entries, the latest first">
    {#each entries.toReversed() as { id, from, text: said, at } (id)}
      <li>
        <p class="hint">Node {from} · {new Date(at ?? 0).toTimeString().slice(0, 8)}</p>
        <p>{said}</p>
      </li>
    {/each}
  </ol>
  {#if entries.length === ENTRIES_SHOWN}<p class="hint">
      These are the latest {ENTRIES_SHOWN}.
    </p>{/if}
{/if}

<style>
  form {
    align-items: end;
  }
  .grow {
    flex: 1;
    min-width: 0;
  }
  button {
    min-width: 4.5rem;
  }
</style>
