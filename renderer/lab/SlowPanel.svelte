<script lang="ts">
  import Pause from '@lucide/svelte/icons/pause';
  import Play from '@lucide/svelte/icons/play';
  import StepForward from '@lucide/svelte/icons/step-forward';
  import { ascending } from '../../src/base/id';
  import { duration } from '../../src/base/words';
  import type { ShownSettings } from '../../src/protocol/settings';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Select from '../components/Select.svelte';

  const { lab, settings }: { lab: LabStore; settings: ShownSettings } = $props();

  const PACES_MS = [0, 100, 250, 500, 1000, 2000, 5000];
</script>

<p class="hint">
  These controls slow the real election on every PC, so there is time to pull a cable in the middle
  of it. Heartbeats go on as usual.
</p>
<Select
  label="Pace"
  value={settings.paceMs}
  options={ascending(new Set([...PACES_MS, settings.paceMs]))}
  text={(ms: number) => (ms === 0 ? 'Full speed' : `${duration(ms)} a message`)}
  onchange={(paceMs: number) => lab.configure({ paceMs })}
/>
<div class="row even">
  <button onclick={() => lab.configure({ paused: !settings.paused })}>
    {#if settings.paused}<Play />Resume the lab{:else}<Pause />Pause the lab{/if}
  </button>
  <button disabled={!settings.paused} onclick={() => lab.send({ type: 'step' })}>
    <StepForward />Step the lab
  </button>
</div>
<p class="hint">
  To walk through an election: pause, click Elect, then step. Each step lets every node handle one
  message.
</p>
