<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import Dialog from '../components/Dialog.svelte';

  interface Props {
    snapshot: Snapshot;
    /** The lab that the user wants to join. */
    next: { lab: string; passphrase: string };
    onleave: () => void;
    onstay: () => void;
  }

  const { snapshot, next, onleave, onstay }: Props = $props();
  const answers = $derived([
    { label: 'Stay', action: onstay },
    { label: 'Leave and join', primary: true, action: onleave },
  ]);
</script>

<Dialog title="Leave the lab “{snapshot.lab}”?" {answers} oncancel={onstay}>
  <p>
    This PC will join “{next.lab}”
    <strong>
      {next.passphrase ? 'with the passphrase that you typed' : 'with no passphrase'}
    </strong>.
    {#if next.lab === snapshot.lab}
      Labs with the same name and different passphrases are different labs.
    {/if}
  </p>
  <p>Each lab keeps its own board, posts and scripts. You will find them again if you come back.</p>
  {#if snapshot.lockedBy === snapshot.status.id}
    <p>You hold this lab's lock. It ends when you leave.</p>
  {/if}
</Dialog>
