<script lang="ts">
  import { MAX_TEXT_LENGTH } from '../../src/protocol/limits';
  import Field from '../components/Field.svelte';
  import Entries from './Entries.svelte';
  import type { ServiceForms } from './forms.svelte';

  const { forms }: { forms: ServiceForms } = $props();
  const { entry, client } = $derived(forms);

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    void forms.add();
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
          readonly={entry.sending}
          bind:value={entry.text}
        />{/snippet}
    </Field>
  </div>
  <button class="primary">{entry.sending ? 'Adding…' : 'Add'}</button>
</form>
{#if entry.hasFailed()}
  <p class="hint">This entry is not confirmed. Press Add again: it will not be added twice.</p>
{/if}

{#key client.state?.labKey}<Entries {forms} />{/key}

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
