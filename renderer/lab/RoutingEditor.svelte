<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import { capitalise, nodes } from '../../src/base/words';
  import { routingTableOf, type RoutingTable } from '../../src/topology/plan';
  import { ringTableProblem } from '../../src/topology/ring-table';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Banner from '../components/Banner.svelte';
  import Field from '../components/Field.svelte';
  import { notice } from '../components/notice.svelte';
  import { readTable, tableOf, writeTable } from './routing-text';

  const { lab, snapshot }: { lab: LabStore; snapshot: Snapshot } = $props();

  const algorithm = $derived(snapshot.settings.algorithm);
  const need = $derived(snapshot.algorithm.overlay);
  const own = $derived(routingTableOf(snapshot.settings, algorithm));
  /** The node rejects an invalid table, but one can still come from a file or stored settings. */
  const problem = $derived(own && ringTableProblem(snapshot.algorithm, own));
  const unlisted = $derived(
    own ? snapshot.overlay.order.filter((id) => !own.some((row) => row.id === id)) : [],
  );
  const currentText = $derived(writeTable(own ?? tableOf(snapshot.overlay)));
  /** The text being typed. It is kept if the lab changes or the node rejects it. */
  let draft = $state<{ algorithm: string; text: string } | null>(null);
  const text = $derived(draft?.algorithm === algorithm ? draft.text : currentText);

  function route(table: () => RoutingTable | null) {
    void notice.attempt(async () => {
      await lab.request({ type: 'route', algorithm, table: table() });
      draft = null;
    });
  }
</script>

{#if need === 'complete' || need === 'hypercube'}
  <p class="hint">
    There is no routing table to edit: the {need} overlay fixes the links of {algorithm}.
  </p>
{:else}
  {#if problem}
    <Banner serious>
      <p>{capitalise(problem)}. The ring in use is {snapshot.overlay.order.join(' → ')}.</p>
    </Banner>
  {:else if need === 'ring' && unlisted.length > 0}
    <p class="hint">
      The table has no line for {nodes(unlisted)}. The ring in use is
      {snapshot.overlay.order.join(' → ')}.
    </p>
  {/if}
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
