<!-- One experiment, live. Give it a new instance for each experiment. -->
<script lang="ts">
  import { untrack } from 'svelte';
  import type { CommandOf, Snapshot } from '../../src/api/contract';
  import type { ExperimentSummary } from '../../src/api/experiment-contract';
  import { controlPhrases, nodesThat } from '../../src/api/sentences';
  import type { Id } from '../../src/base/id';
  import { sentence } from '../../src/base/words';
  import { problemOf } from '../../src/runtime/semantics';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Checkbox from '../components/Checkbox.svelte';
  import { notice } from '../components/notice.svelte';
  import PaceControls from '../components/PaceControls.svelte';
  import Screen from '../components/Screen.svelte';
  import Tabs from '../components/Tabs.svelte';
  import ReplayInspector from '../inspector/ReplayInspector.svelte';
  import LogPane from '../lab/LogPane.svelte';
  import Replay from '../playback/Replay.svelte';
  import ExperimentFaults from './ExperimentFaults.svelte';
  import { livePlayer } from './live-player.svelte';
  import { LiveVerdict } from './live-verdict.svelte';
  import Requests from './Requests.svelte';
  import VerdictNote from './VerdictNote.svelte';

  interface Props {
    lab: LabStore;
    snapshot: Snapshot;
    experiment: ExperimentSummary;
    /** The screen that the user came from. */
    back: { label: string; go: () => void };
    /** Opens a scenario on the Simulator screen. */
    onexplore: (scenario: unknown) => Promise<void>;
  }

  const { lab, snapshot, experiment, back, onexplore }: Props = $props();

  const TABS = ['Run', 'Slow', 'Faults', 'Inspect'] as const;

  const { name, player, verdict } = untrack(() => ({
    name: experiment.name,
    player: livePlayer(lab, experiment.name),
    verdict: new LiveVerdict(lab, experiment.name),
  }));
  let tab = $state<(typeof TABS)[number]>('Run');
  let selected = $state<Id | null>(null);

  const { algorithm, participants, owner, group, controls, isRunning } = $derived(experiment);
  const self = $derived(snapshot.status.id);
  const takesPart = $derived(isRunning && participants.includes(self));
  const mayControl = $derived(
    isRunning &&
      (snapshot.lockedBy === self ||
        ((takesPart || owner === self) && (group !== null || !lab.lockedOut))),
  );
  const headline = $derived.by(() => {
    const [present, past] = [
      ['runs', 'run'],
      ['ran', 'ran'],
    ] as const;
    const [singular, plural] = isRunning ? present : past;
    const what = `${nodesThat(participants, singular, plural)} ${algorithm.name}`;
    const all = [what, ...(isRunning ? controlPhrases(controls) : [])].join('; ');
    return sentence(group === null ? all : `group ${group}: ${all}`);
  });

  const control = (changes: Omit<CommandOf<'control'>, 'type'>) =>
    lab.send({ type: 'control', experiment: name, ...changes });

  function explore() {
    void notice.attempt(async () => onexplore((await player.fetchWhole?.())?.scenario));
  }

  $effect(() => {
    if (selected !== null) tab = 'Inspect';
  });
</script>

{#snippet log()}<LogPane entries={lab.log} />{/snippet}

<Screen>
  <Replay {player} {headline} {self} panes={takesPart ? { Log: log } : {}} bind:selected>
    {#snippet badge()}
      {#if !isRunning}
        <span class="badge">Stopped</span>
      {:else if !player.atEnd && !player.playing}
        <span class="badge">Replay</span>
        <button class="small" onclick={() => player.seek(player.length)}>Back to live</button>
      {/if}
      <button class="small" onclick={back.go}>{back.label}</button>
    {/snippet}
  </Replay>

  {#snippet side()}
    <VerdictNote verdict={verdict.current} />
    {#if takesPart}<Requests {lab} {snapshot} problem={problemOf(algorithm)} />{/if}
    <Tabs label="Controls" names={TABS} bind:selected={tab}>
      {#if tab === 'Inspect'}
        <ReplayInspector {player} bind:selected />
      {:else}
        <fieldset class="stack" disabled={!mayControl}>
          {#if tab === 'Faults'}
            <ExperimentFaults {experiment} {control} />
          {:else if tab === 'Slow'}
            <p class="hint">These controls slow this experiment alone, on all its PCs.</p>
            <PaceControls
              what="it"
              pace={controls}
              onchange={control}
              onstep={() => control({ step: true })}
            />
          {:else}
            <Checkbox
              label="The problem makes its own requests"
              checked={controls.auto}
              onchange={(auto: boolean) => control({ auto })}
            />
            <button onclick={() => lab.send({ type: 'stop', experiment: name })}>
              Stop the experiment
            </button>
          {/if}
        </fieldset>
        {#if tab === 'Run'}<button onclick={explore}>Open in the Simulator</button>{/if}
      {/if}
    </Tabs>
  {/snippet}
</Screen>
