<script lang="ts">
  import Download from '@lucide/svelte/icons/arrow-down-to-dot';
  import Vote from '@lucide/svelte/icons/vote';
  import type { Snapshot } from '../../src/api/contract';
  import type { Id } from '../../src/base/id';
  import type { AgreementState } from '../../src/diagnosis/agreement';
  import { joins } from '../../src/topology/overlay';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Lockable from '../components/Lockable.svelte';
  import Screen from '../components/Screen.svelte';
  import Select from '../components/Select.svelte';
  import Stat from '../components/Stat.svelte';
  import Tabs from '../components/Tabs.svelte';
  import RunPanel from '../experiment/RunPanel.svelte';
  import LiveInspector from '../inspector/LiveInspector.svelte';
  import Picture from '../picture/Picture.svelte';
  import { largestOverlay, liveScene, replayScene, withLiveState } from '../picture/scene';
  import Viewer from '../playback/Viewer.svelte';
  import DataPane from './DataPane.svelte';
  import EditPanel from './EditPanel.svelte';
  import FaultsPanel from './FaultsPanel.svelte';
  import { earlierHeadline, headline, timeOf } from './headline';
  import LabPanel from './LabPanel.svelte';
  import LogPane from './LogPane.svelte';
  import { Replays } from './replays.svelte';
  import SlowPanel from './SlowPanel.svelte';
  import Warnings from './Warnings.svelte';

  interface Props {
    lab: LabStore;
    snapshot: Snapshot;
    /** Goes to the Network screen. */
    onnetwork: () => void;
    /** Shows this node's experiment, if one is running. */
    onexperiment?: () => void;
  }

  const { lab, snapshot, onnetwork, onexperiment }: Props = $props();

  const TABS = ['Lab', 'Slow', 'Faults', 'Edit', 'Inspect', 'Run'] as const;
  /** Shown under this node's leader while the lab has not agreed on it. */
  const CAVEATS: Partial<Record<AgreementState, string>> = {
    electing: 'for now',
    tentative: 'for now',
    disagreed: 'others disagree',
    undecided: 'no new result',
  };

  // svelte-ignore state_referenced_locally
  const replays = new Replays(lab, () => snapshot);
  const { player } = replays;
  let tab = $state<(typeof TABS)[number]>('Lab');
  let drawer = $state<string | null>(null);
  let selected = $state<Id | null>(null);
  /** While links are being drawn, the weight that new ones get. */
  let drawing = $state<number | null>(null);

  const { status, nodes, runs, settings, agreement } = $derived(snapshot);
  const self = $derived(nodes.find(({ id }) => id === status.id));
  const leader = $derived(nodes.find(({ id }) => id === status.leader));
  const isLatest = $derived(replays.showing === runs[0]?.name);
  const live = $derived(
    isLatest && player.trace?.unfinished === true && (player.playing || player.atEnd),
  );
  const replaying = $derived(
    tab !== 'Edit' &&
      (replays.earlier ||
        (isLatest && (!player.atEnd || (live && (player.runState?.transfers.length ?? 0) > 0)))),
  );
  const earlierTrace = $derived(replaying && replays.earlier ? player.trace : null);
  const scene = $derived.by(() => {
    const { timeline, runState, x, atEnd } = player;
    if (replaying && timeline && runState)
      return withLiveState(replayScene(timeline, runState, x), snapshot, isLatest);
    // In slow motion the live picture is shown between steps. It must keep the replay's zoom.
    const largest = live && timeline ? largestOverlay(timeline) : null;
    return { ...liveScene(snapshot, isLatest && atEnd ? runState : null), largest };
  });
  const latestTrace = $derived(
    replays.latest?.run === runs[0]?.name ? replays.latest?.trace : undefined,
  );

  function select(id: Id) {
    const [a, weight] = [selected, tab === 'Edit' ? drawing : null];
    selected = id === a ? null : id;
    if (tab === 'Lab') tab = 'Inspect';
    if (weight === null || a === null || a === id) return;
    const linked = [...snapshot.overlay.links, ...snapshot.cuts].some(
      (link) => joins(link, [a, id]) && link[2] === weight,
    );
    lab.send(linked ? { type: 'unlink', a, b: id } : { type: 'link', a, b: id, weight });
    selected = null;
  }

  function runName(name: string | null): string {
    const run = runs.find((candidate) => candidate.name === name);
    return run ? `${timeOf(run)} ${run.algorithm}` : 'No run shown';
  }

  function collect() {
    lab.send({ type: 'collect' });
    if (replays.earlier) replays.backToLive();
    drawer = 'Data';
  }
</script>

{#snippet log()}<LogPane entries={lab.log} />{/snippet}
{#snippet data()}<DataPane {snapshot} earlier={earlierTrace !== null} />{/snippet}

<Screen>
  <Viewer
    {player}
    headline={earlierTrace
      ? earlierHeadline(
          runs.find(({ name }) => name === replays.showing),
          earlierTrace,
        )
      : headline(snapshot, lab.log, latestTrace)}
    focusNode={{ id: status.id, name: 'this node' }}
    panes={{ Data: data, Log: log }}
    bind:drawer
  >
    {#snippet badge()}
      {#if settings.paused}
        <span class="badge caution">Paused</span>
      {:else if settings.paceMs > 0}
        <span class="badge caution">Slow motion</span>
      {/if}
      {#if replaying && !live}
        <span class="badge">Replay</span>
        <button class="small" onclick={() => replays.backToLive()}>Back to live</button>
      {/if}
      {#if onexperiment}<button class="small" onclick={onexperiment}>To the experiment</button>{/if}
    {/snippet}
    {#snippet tools()}
      <Select
        bare
        label="Run"
        value={replays.showing}
        options={[...new Set([...runs.map(({ name }) => name), replays.showing])]}
        text={runName}
        onchange={(run: string | null) => run !== null && replays.pick(run)}
      />
    {/snippet}
    <Warnings {snapshot} {onnetwork} />
    <Picture {scene} {selected} onselect={select} />
  </Viewer>

  {#snippet side()}
    <div class="row even">
      <Stat label="This node" value={status.id} details={[self?.name ?? '', self?.address ?? '']} />
      <Stat
        label="Leader"
        value={status.leader ?? (agreement.state === 'electing' ? 'electing' : 'none')}
        details={[
          leader?.name ?? '',
          (leader && CAVEATS[agreement.state]) ?? leader?.address ?? '',
        ]}
        crowned={status.leader !== null}
      />
    </div>
    <div class="row even">
      <button class="main primary" onclick={() => lab.send({ type: 'elect', algorithm: null })}>
        <Vote />Elect
      </button>
      <button class="main" onclick={collect}><Download />Collect</button>
    </div>
    <Tabs label="Controls" names={TABS} bind:selected={tab}>
      {#if tab === 'Lab'}
        <LabPanel {lab} {snapshot} />
      {:else if tab === 'Slow'}
        <Lockable {lab}><SlowPanel {lab} {settings} /></Lockable>
      {:else if tab === 'Faults'}
        <Lockable {lab}><FaultsPanel {lab} {snapshot} /></Lockable>
      {:else if tab === 'Edit'}
        <Lockable {lab}><EditPanel {lab} {snapshot} bind:selected bind:drawing /></Lockable>
      {:else if tab === 'Run'}
        <RunPanel {lab} {snapshot} />
      {:else}
        <LiveInspector {lab} {snapshot} bind:selected />
      {/if}
    </Tabs>
  {/snippet}
</Screen>
