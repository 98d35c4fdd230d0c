<script lang="ts">
  import Pause from '@lucide/svelte/icons/pause';
  import Play from '@lucide/svelte/icons/play';
  import StepForward from '@lucide/svelte/icons/step-forward';
  import { ascending } from '../../src/base/id';
  import { duration } from '../../src/base/words';
  import Select from './Select.svelte';

  interface Props {
    /** What is slowed, as the buttons name it: "the lab". */
    what: string;
    pace: { paceMs: number; paused: boolean };
    onchange: (changes: Partial<Props['pace']>) => void;
    onstep: () => void;
  }

  const { what, pace, onchange, onstep }: Props = $props();

  const PACES_MS = [0, 100, 250, 500, 1000, 2000, 5000];
</script>

<Select
  label="Pace"
  value={pace.paceMs}
  options={ascending(new Set([...PACES_MS, pace.paceMs]))}
  text={(ms: number) => (ms === 0 ? 'Full speed' : `${duration(ms)} a message`)}
  onchange={(paceMs: number) => onchange({ paceMs })}
/>
<div class="row even">
  <button onclick={() => onchange({ paused: !pace.paused })}>
    {#if pace.paused}<Play />Resume {what}{:else}<Pause />Pause {what}{/if}
  </button>
  <button disabled={!pace.paused} onclick={onstep}><StepForward />Step {what}</button>
</div>
