<script lang="ts">
  import type { ShownSettings } from '../../src/protocol/settings';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import PaceControls from '../components/PaceControls.svelte';

  const { lab, settings }: { lab: LabStore; settings: ShownSettings } = $props();
</script>

<p class="hint">
  These controls slow the real election on every PC, so there is time to pull a cable in the middle
  of it. Heartbeats go on as usual.
</p>
<PaceControls
  what="the lab"
  pace={settings}
  onchange={(changes: Partial<Pick<ShownSettings, 'paceMs' | 'paused'>>) => lab.configure(changes)}
  onstep={() => lab.send({ type: 'step' })}
/>
<p class="hint">
  To walk through an election: pause, click Elect, then step. Each step lets every node handle one
  message.
</p>
