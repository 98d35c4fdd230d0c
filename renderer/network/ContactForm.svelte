<script lang="ts">
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Field from '../components/Field.svelte';
  import { notice } from '../components/notice.svelte';

  const { lab, contacts }: { lab: LabStore; contacts: string[] } = $props();

  let address = $state('');

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    void notice.attempt(async () => {
      await lab.request({ type: 'contact', address: address.trim() });
      address = '';
    });
  }
</script>

<form class="stack" aria-label="Name a PC" {onsubmit}>
  <div class="row even">
    <Field wide label="Address of another PC">
      {#snippet children(id)}
        <input {id} required autocomplete="off" spellcheck="false" bind:value={address} />
      {/snippet}
    </Field>
    <button>Contact</button>
  </div>
  <p class="hint">
    If PCs do not find each other, one address is enough. Each PC shows its own on this screen.
  </p>
  <ul aria-label="Named PCs" aria-live="polite">
    {#each contacts as contact (contact)}
      <li class="row">
        <span>{contact}</span>
        <button
          type="button"
          class="small"
          aria-label="Remove {contact}"
          onclick={() => lab.send({ type: 'forget', address: contact })}
        >
          Remove
        </button>
      </li>
    {/each}
  </ul>
</form>

<style>
  ul {
    display: grid;
    gap: var(--gap-1);
    padding: 0;
  }
  span {
    flex: 1;
    overflow-wrap: anywhere;
  }
</style>
