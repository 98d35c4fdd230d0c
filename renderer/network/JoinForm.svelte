<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import type { NearbyLab } from '../../src/diagnosis/network';
  import { MAX_NAME_LENGTH } from '../../src/protocol/limits';
  import type { Lab } from '../bridge/lab.svelte';
  import Field from '../components/Field.svelte';
  import { notice } from '../components/notice.svelte';
  import LeaveQuestion from './LeaveQuestion.svelte';

  const { lab, snapshot }: { lab: Lab; snapshot: Snapshot } = $props();

  // Two steps, so that only a change of lab, and not every snapshot, replaces what was typed.
  const present = $derived(snapshot.lab);
  let name = $derived(present);
  let passphrase = $state('');
  let joining = $state(false);
  let passphraseField = $state<HTMLInputElement>();

  /** The lab that waits for the user's answer to the question. */
  let next = $state<{ lab: string; passphrase: string } | null>(null);

  /** Without a passphrase, joining one's own open lab would change nothing. */
  const isPresent = $derived(name.trim() === present && !passphrase && !snapshot.network.sealed);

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
      await lab.ask(command);
      passphrase = '';
    });
    joining = false;
  }
</script>

<form class="stack" aria-label="Join a lab" {onsubmit}>
  <p>
    {#if snapshot.network.sealed}
      The lab “{present}” has a passphrase. Without it nobody can join, read or disturb it.
    {:else}
      The lab “{present}” has no passphrase, so anyone on this network can join and change it.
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
  <button class="primary" disabled={joining || isPresent}>{joining ? 'Joining…' : 'Join'}</button>
  <p class="hint">
    PCs with the same name and passphrase form one lab. A new name begins a new one.
  </p>
</form>

{#if next}
  <LeaveQuestion {snapshot} {next} onleave={() => void join()} onstay={() => (next = null)} />
{/if}

<style>
  p {
    overflow-wrap: anywhere;
  }
</style>
