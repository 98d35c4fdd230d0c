<script lang="ts">
  import type { Snapshot } from '../../src/node/contract';
  import type { RoutingTable } from '../../src/overlay/plan';
  import type { Lab } from '../bridge/lab.svelte';
  import Field from '../components/Field.svelte';
  import { notice } from '../components/notice.svelte';
  import { readTable, tableOf, writeTable } from './routing-text';

  const { lab, snapshot }: { lab: Lab; snapshot: Snapshot } = $props();

  const algorithm = $derived(snapshot.settings.algorithm);
  const need = $derived(snapshot.algorithm.overlay);
  const own = $derived(snapshot.settings.routing[algorithm]);
  const inForce = $derived(writeTable(own ?? tableOf(snapshot.overlay)));
  /** What is being typed. It outlasts changes in the lab, and a refusal. */
  let draft = $state<{ algorithm: string; text: string } | null>(null);
  const text = $derived(draft?.algorithm === algorithm ? draft.text : inForce);

  function route(table: () => RoutingTable | null) {
    void notice.attempt(async () => {
      await lab.ask({ type: 'route', algorithm, table: table() });
      draft = null;
    });
  }
</script>

{#if need === 'complete' || need === 'hypercube'}
  <p class="hint">
    There is no routing table to edit: the {need} overlay fixes the links of {algorithm}.
  </p>
{:else}
  <Field label="Routing table of {algorithm}">
    {#snippet children(id)}
      <textarea
        {id}
        rows="5"
        spellcheck="false"
        value={text}
        oninput={({ currentTarget }) => (draft = { algorithm, text: currentTarget.value })}
      ></textarea>
    {/snippet}
  </Field>
  <div class="row even">
    <button onclick={() => route(() => readTable(text))}>Use this table</button>
    <button disabled={!own && !draft} onclick={() => route(() => null)}>Follow the overlay</button>
  </div>
  <p class="hint">
    {need === 'ring'
      ? 'Each line is a node and its successor.'
      : 'Each line is a node and its neighbours, with any weight in brackets.'}
  </p>
{/if}
