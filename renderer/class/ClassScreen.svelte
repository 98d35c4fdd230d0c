<!-- For the projector: every group, what it runs, its verdict, and each PC's latest check. -->
<script lang="ts">
  import type { Snapshot } from '../../src/api/contract';
  import { MAX_MEMBERS } from '../../src/topology/plan';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Checkbox from '../components/Checkbox.svelte';
  import ExperimentScreen from '../experiment/ExperimentScreen.svelte';
  import { cardsOf } from './cards';
  import GroupCard from './GroupCard.svelte';

  interface Props {
    lab: LabStore;
    snapshot: Snapshot;
    onexplore: (scenario: unknown) => Promise<void>;
  }

  const { lab, snapshot, onexplore }: Props = $props();

  let size = $state(4);
  let watched = $state<string | null>(null);
  const experiment = $derived(snapshot.experiments.find(({ name }) => name === watched));
</script>

{#if experiment}
  {#key experiment.name}
    <ExperimentScreen
      {lab}
      {snapshot}
      {experiment}
      {onexplore}
      back={{ label: 'To the class', go: () => (watched = null) }}
    />
  {/key}
{:else}
  <div class="page stack">
    <fieldset class="row wrap" aria-label="Groups" disabled={lab.lockedOut}>
      <label class="row">
        Groups of about
        <input type="number" min="1" max={MAX_MEMBERS} bind:value={size} />
      </label>
      <button onclick={() => lab.send({ type: 'deal', size })}>Deal the room</button>
      <button
        disabled={snapshot.groups.length === 0}
        onclick={() => lab.send({ type: 'deal', size: 0 })}
      >
        End the groups
      </button>
      <Checkbox
        label="Keep students' added nodes out of the lab's election"
        checked={snapshot.settings.onlyAddedBy !== null}
        onchange={(out: boolean) => lab.configure({ onlyAddedBy: out ? snapshot.mainId : null })}
      />
    </fieldset>
    <div class="cards">
      {#each cardsOf(snapshot) as card (`${card.key} ${card.experiment?.name ?? ''}`)}
        <GroupCard {lab} {snapshot} {card} onopen={(name: string) => (watched = name)} />
      {/each}
    </div>
  </div>
{/if}

<style>
  .page {
    flex: 1;
    padding: var(--gap-3) var(--gap-4);
    overflow-y: auto;
  }
  input {
    width: 4.5rem;
  }
  .cards {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(23rem, 1fr));
    gap: var(--gap-3);
  }
</style>
