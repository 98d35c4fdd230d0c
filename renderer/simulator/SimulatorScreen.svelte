<script lang="ts">
  import Save from '@lucide/svelte/icons/save';
  import { onMount } from 'svelte';
  import type { Id } from '../../src/base/id';
  import { parseJson } from '../../src/base/json';
  import type { Point } from '../../src/trace/trace';
  import { download } from '../components/download';
  import OpenFile from '../components/OpenFile.svelte';
  import Screen from '../components/Screen.svelte';
  import Stat from '../components/Stat.svelte';
  import Tabs from '../components/Tabs.svelte';
  import ReplayInspector from '../inspector/ReplayInspector.svelte';
  import type { AlgorithmLibrary } from '../jobs/algorithm-library';
  import ProgressStat from '../playback/ProgressStat.svelte';
  import Replay from '../playback/Replay.svelte';
  import ActionsPanel from './ActionsPanel.svelte';
  import { outcomeSentence } from './outcome-sentence';
  import ScenarioPanel from './ScenarioPanel.svelte';
  import type { Simulator } from './simulator.svelte';

  const { simulator, library }: { simulator: Simulator; library: AlgorithmLibrary } = $props();

  const TABS = ['Scenario', 'Faults', 'Inspect'] as const;
  const MAX_SCENARIO_BYTES = 2 ** 20;

  let tab = $state<(typeof TABS)[number]>('Scenario');
  let selected = $state<Id | null>(null);

  const { player, file, result } = $derived(simulator);
  const headline = $derived(result ? outcomeSentence(result) : 'Simulating…');
  const theory = $derived(
    result?.theory
      ? `theory: ${result.theory.exact ? 'exactly' : 'at most'} ${result.theory.messages.toLocaleString('en')}`
      : '',
  );

  onMount(() => {
    if (!simulator.result) simulator.edit(file);
    return () => player.pause();
  });
</script>

<Screen>
  <Replay
    {player}
    {headline}
    bind:selected
    onmove={(move: Id, to: Point) => simulator.act({ move, to })}
  />

  {#snippet side()}
    <div class="row even">
      <ProgressStat {player} />
      <Stat
        label="Messages"
        value={result?.outcome.messages.toLocaleString('en') ?? '…'}
        details={['in the whole run', theory]}
      />
    </div>
    <Tabs label="Controls" names={TABS} bind:selected={tab}>
      {#if tab === 'Scenario'}
        <ScenarioPanel {simulator} {library} />
      {:else if tab === 'Faults'}
        <ActionsPanel {simulator} bind:selected />
      {:else}
        <ReplayInspector {player} bind:selected />
      {/if}
    </Tabs>
    <div class="row even">
      <OpenFile
        label="Open scenario"
        maxBytes={MAX_SCENARIO_BYTES}
        onopen={(text: string) => simulator.open(parseJson(text))}
      />
      <button
        onclick={() =>
          download(`${simulator.algorithm.name}.json`, `${JSON.stringify(file, null, 2)}\n`)}
      >
        <Save />Save scenario
      </button>
    </div>
  {/snippet}
</Screen>
