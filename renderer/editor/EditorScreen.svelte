<script lang="ts">
  import FlaskConical from '@lucide/svelte/icons/flask-conical';
  import Network from '@lucide/svelte/icons/network';
  import SearchCheck from '@lucide/svelte/icons/search-check';
  import { untrack } from 'svelte';
  import type { Snapshot } from '../../src/api/contract';
  import type { ScenarioFile } from '../../src/scenario/scenario-file';
  import type { Lab } from '../bridge/lab.svelte';
  import { notice } from '../components/notice.svelte';
  import Select from '../components/Select.svelte';
  import Tabs from '../components/Tabs.svelte';
  import SharedScripts from './SharedScripts.svelte';
  import TrialPane from './TrialPane.svelte';
  import { API, EFFORTS, type Effort, type Workbench } from './workbench.svelte';

  interface Props {
    lab: Lab;
    snapshot: Snapshot;
    workbench: Workbench;
    /** Takes a scenario to the Simulator screen. */
    onexplore: (scenario: ScenarioFile) => Promise<void>;
    /** The lab has begun to run what is open. */
    onrun: () => void;
  }

  let { lab, snapshot, workbench = $bindable(), onexplore, onrun }: Props = $props();

  const TABS = ['Result', 'The lab’s scripts'] as const;
  let tab = $state<(typeof TABS)[number]>('Result');
  const { label } = $derived(workbench);

  function attempt(action: (label: string) => Promise<void>) {
    tab = 'Result';
    if (label !== undefined) void notice.attempt(() => action(label));
  }

  $effect(() => {
    if (label === undefined && lab.drafts.loaded) untrack(() => workbench.copy());
  });
  $effect(() => () => workbench.simulator.player.pause());
</script>

<section class="source" aria-label="Source">
  <!-- CodeMirror is as large as all the rest of the window. -->
  {#await import('./SourcePane.svelte')}
    <p class="empty">Opening the editor…</p>
  {:then { default: SourcePane }}
    {#if label !== undefined}<SourcePane {lab} {workbench} {label} />{/if}
  {:catch}
    <p class="empty">The editor could not be loaded. Reload the window.</p>
  {/await}
</section>

<section class="trial" aria-label="Trial">
  <fieldset class="row wrap" aria-label="Try it" disabled={label === API}>
    <button onclick={() => attempt((open) => workbench.simulate(open))}>
      <FlaskConical />Simulate
    </button>
    <button class="primary" onclick={() => attempt((open) => workbench.check(open))}>
      <SearchCheck />Check
    </button>
    <Select
      bare
      label="Effort"
      value={workbench.effort}
      options={Object.keys(EFFORTS) as Effort[]}
      onchange={(effort: Effort) => (workbench.effort = effort)}
    />
    <button
      disabled={lab.lockedOut}
      onclick={() => attempt((open) => workbench.runOnLab(open).then(onrun))}
    >
      <Network />Run on the lab
    </button>
  </fieldset>
  <Tabs flush label="Trial" names={TABS} bind:selected={tab}>
    {#if tab === 'Result'}
      <TrialPane {lab} {workbench} {onexplore} />
    {:else}
      <SharedScripts {lab} {snapshot} onread={(name: string) => workbench.open(name)} />
    {/if}
  </Tabs>
</section>

<style>
  section {
    display: flex;
    flex: 1;
    flex-direction: column;
    min-width: 0;
  }
  .source {
    flex-grow: 1.1;
    border-right: 1px solid var(--rule);
    background: var(--surface);
  }
  .trial {
    --drawer-height: 28vh;
  }
  fieldset {
    padding: var(--gap-2) var(--gap-4) var(--gap-1);
    background: var(--surface);
  }
  fieldset button {
    flex: auto;
  }
  @media (width < 1000px) {
    fieldset :global(svg) {
      display: none;
    }
  }
</style>
