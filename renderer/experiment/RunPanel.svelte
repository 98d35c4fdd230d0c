<!-- Starts an experiment. -->
<script lang="ts">
  import Play from '@lucide/svelte/icons/play';
  import type { Snapshot } from '../../src/api/contract';
  import { nodes } from '../../src/base/words';
  import { ALGORITHMS } from '../../src/catalogue/built-ins';
  import { FACTS } from '../../src/catalogue/facts';
  import { problemOf } from '../../src/runtime/semantics';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Field from '../components/Field.svelte';
  import Select from '../components/Select.svelte';

  const { lab, snapshot }: { lab: LabStore; snapshot: Snapshot } = $props();

  const group = $derived(
    snapshot.groups.find(({ members }) => members.includes(snapshot.status.id)),
  );
  const groupName = $derived(group?.name ?? '');
  /** By their labels in the menu. Scripts of one name differ by their authors. */
  const choices = $derived.by(() => {
    const shared = snapshot.scripts.map(({ name, by }) => ({ name, author: by }));
    const authored = snapshot.authored.filter(
      ({ author }) => !lab.lockedOut || group?.members.includes(author),
    );
    const scripts = [...authored, ...shared].map(({ name, author }) => ({
      label: `${name}, from node ${author}`,
      heading: 'Scripts',
      command: { algorithm: name, author },
    }));
    const builtIns = ALGORITHMS.map((one) => ({
      label: one.name,
      heading: `Built in: ${problemOf(one)}`,
      command: { algorithm: one.name, author: null },
    }));
    return new Map([...scripts, ...builtIns].map((choice) => [choice.label, choice]));
  });
  let picked = $state('raft');
  const choice = $derived(choices.get(picked));
  const isRefused = $derived(lab.lockedOut && !group);

  function join({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    const name = input.value.trim();
    input.value = groupName;
    lab.send({ type: 'group', name: name === '' ? null : name });
  }
</script>

<Field label="This PC's group">
  {#snippet children(id)}
    <input {id} value={groupName} placeholder="None" maxlength="24" onchange={join} />
  {/snippet}
</Field>
<Select
  label="Experiment with"
  bind:value={picked}
  options={[...choices.keys()]}
  group={(label: string) => choices.get(label)?.heading ?? ''}
/>
<p class="hint">{FACTS[picked]?.idea}</p>
<button
  class="primary"
  disabled={!choice || isRefused}
  onclick={() => choice && lab.send({ type: 'run', ...choice.command })}
>
  <Play />Run the experiment
</button>
<p class="hint">
  {#if isRefused}
    The lab is locked. Join a group to run an experiment.
  {:else}
    It runs on {group ? nodes(group.members) : 'the whole lab'}, beside the lab's own election.
  {/if}
</p>
