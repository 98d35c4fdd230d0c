<!-- The controls with which a person is the problem's user on this node. -->
<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import { capitalise } from '../../src/base/words';
  import { PROBLEM_NAMES } from '../../src/catalogue/problems';
  import { readField, requestFormsOf } from '../../src/catalogue/requests';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Field from '../components/Field.svelte';

  const { lab, snapshot, problem }: { lab: LabStore; snapshot: Snapshot; problem: string } =
    $props();

  /** The other types of request are for the console. */
  const SHOWN_TYPES = 2;

  const forms = $derived(Object.entries(requestFormsOf(problem)).slice(0, SHOWN_TYPES));
  const fields = $derived(new Map(forms.flatMap(([, form]) => Object.entries(form))));
  const typed = $state<Record<string, string>>({
    key: 'x',
    value: '',
    amount: '1',
    to: '',
    commit: 'yes',
    request: '',
  });
  const answer = $derived(
    lab.log.findLast(({ kind }) => ['requested', 'output', 'run', 'acting'].includes(kind)),
  );

  function send(type: string, form: (typeof forms)[number][1]) {
    const given = Object.entries(form).flatMap(([name, kind]): [string, unknown][] => {
      const text = typed[name]?.trim() ?? '';
      return text === '' ? [] : [[name, readField(kind, text)]];
    });
    lab.send({ type: 'request', request: { type, ...Object.fromEntries(given) } });
  }
</script>

{#if !PROBLEM_NAMES.includes(problem)}
  <Field label="A request, as JSON">
    {#snippet children(id)}<input {id} bind:value={typed.request} />{/snippet}
  </Field>
  <button
    class="main primary"
    onclick={() => lab.send({ type: 'request', request: typed.request ?? '' })}
  >
    Request
  </button>
{/if}
{#if fields.size > 0}
  <div class="row even">
    {#each fields as [name, kind] (name)}
      <Field label={capitalise(name)}>
        {#snippet children(id)}
          {#if kind === 'yes or no'}
            <select {id} bind:value={typed[name]}><option>yes</option><option>no</option></select>
          {:else}
            <input {id} bind:value={typed[name]} maxlength="200" autocomplete="off" />
          {/if}
        {/snippet}
      </Field>
    {/each}
  </div>
{/if}
{#if forms.length > 0}
  <div class="row even">
    {#each forms as [type, form], at (type)}
      <button
        class={['main', { primary: at === 0 }]}
        disabled={!snapshot.offered?.includes(type)}
        onclick={() => send(type, form)}
      >
        {capitalise(type)}
      </button>
    {/each}
  </div>
{/if}
<p class="hint" aria-label="Latest answer" role="log">
  {#if snapshot.offered === null}
    This node's process is not running.
  {:else if answer?.kind === 'requested' || answer?.kind === 'output'}
    {answer.text}
  {/if}
</p>

<style>
  p {
    flex: none;
    height: 2.7em;
    overflow: hidden;
    overflow-wrap: anywhere;
  }
</style>
