<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import type { NearbyLab } from '../../src/diagnosis/network';
  import { MAX_NAME_LENGTH } from '../../src/protocol/limits';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Field from '../components/Field.svelte';
  import { notice } from '../components/notice.svelte';
  import LeaveDialog from './LeaveDialog.svelte';

  const { lab, snapshot }: { lab: LabStore; snapshot: Snapshot } = $props();

  // Derived in two steps, so that typed text is reset only when the lab's name changes.
  const currentName = $derived(snapshot.lab);
  let name = $derived(currentName);
  let passphrase = $state('');
  let joining = $state(false);
  let passphraseField = $state<HTMLInputElement>();

  /** The lab to join, while the confirmation dialog is open. */
  let next = $state<{ lab: string; passphrase: string } | null>(null);

  /** Whether the form names the current lab, so that joining would change nothing. */
  const isCurrent = $derived(
    name.trim() === currentName && !passphrase && !snapshot.network.sealed,
  );

  export function switchTo({ name: wanted, sealed }: NearbyLab): void {
    name = wanted;
    passphrase = '';
    if (sealed) passphraseField?.focus();
    else next = { lab: wanted, passphrase };
  }

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    next = { lab: name.trim(), passphrase };
  }

  async function join() {
    if (!next) return;
    const command = { type: 'join', ...next } as const;
    next = null;
    joining = true;
    await notice.attempt(async () => {
      await lab.request(command);
      passphrase = '';
    });
    joining = false;
  }
</script>

<form class="stack" aria-label="Join a lab" {onsubmit}>
  <p>
    {#if snapshot.network.sealed}
      The lab “{currentName}” has a passphrase. Without it nobody can join, read or disturb it.
    {:else}
      The lab “{currentName}” has no passphrase, so anyone on this network can join and change it.
    {/if}
  </p>
  <Field label="Lab name">
    {#snippet children(id)}
      <input {id} required maxlength={MAX_NAME_LENGTH} autocomplete="off" bind:value={name} />
    {/snippet}
  </Field>
  <Field label="Passphrase, if it has one">
    {#snippet children(id)}
      <input
        {id}
        type="password"
        autocomplete="off"
        bind:this={passphraseField}
        bind:value={passphrase}
      />
    {/snippet}
  </Field>
  <button class="primary" disabled={joining || isCurrent}>{joining ? 'Joining…' : 'Join'}</button>
  <p class="hint">
    PCs with the same name and passphrase form one lab. A new name starts a new lab.
  </p>
</form>

{#if next}
  <LeaveDialog {snapshot} {next} onleave={() => void join()} onstay={() => (next = null)} />
{/if}

<style>
  p {
    overflow-wrap: anywhere;
  }
</style>
