<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import { list } from '../../src/base/words';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Checkbox from '../components/Checkbox.svelte';

  interface Props {
    lab: LabStore;
    snapshot: Snapshot;
    onread: (name: string) => void;
  }

  const { lab, snapshot, onread }: Props = $props();
  const { scripts, settings, acceptsScripts } = $derived(snapshot);
  const others = $derived(
    snapshot.authored.filter(
      (one) => !scripts.some(({ name, by }) => name === one.name && by === one.author),
    ),
  );
</script>

<div class="stack">
  {#if scripts.length === 0}
    <p class="hint">There are none yet. Run on the lab gives a draft to every PC.</p>
  {:else}
    <table aria-label="The lab’s scripts">
      <thead>
        <tr><th>Name</th><th>Overlay</th><th>From</th><td></td></tr>
      </thead>
      <tbody>
        {#each scripts as { name, overlay, by } (name)}
          <tr>
            <th scope="row">{name}{name === settings.algorithm ? ' (in use)' : ''}</th>
            <td>{overlay}</td>
            <td>node {by}</td>
            <td class="number">
              <button aria-label="Read {name}" onclick={() => onread(name)}>Read</button>
              <button
                aria-label="Withdraw {name}"
                disabled={lab.lockedOut}
                onclick={() => lab.send({ type: 'withdraw', name })}
              >
                Withdraw
              </button>
            </td>
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
  {#if others.length > 0}
    <p class="hint">
      For experiments only: {list(others.map(({ name, author }) => `${name} from node ${author}`))}.
    </p>
  {/if}
  <Checkbox
    label="Run other PCs’ scripts on this one"
    checked={acceptsScripts}
    onchange={(on: boolean) => lab.send({ type: 'accept-scripts', on })}
  />
  <p class="hint">
    A script runs in a sandbox, with no files or network and with limits on time and memory.
  </p>
</div>

<style>
  div {
    padding: var(--gap-3) var(--gap-4);
  }
  .number {
    white-space: nowrap;
  }
</style>
