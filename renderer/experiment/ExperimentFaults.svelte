<script lang="ts">
  import type { CommandOf } from '../../src/api/contract';
  import type { ExperimentSummary } from '../../src/api/experiment-contract';
  import { MESSAGE_FAULTS } from '../../src/api/sentences';
  import type { Id } from '../../src/base/id';
  import { capitalise } from '../../src/base/words';
  import { MAX_DELAY_MS } from '../../src/protocol/limits';
  import NodeToggles from '../components/NodeToggles.svelte';
  import NumberField from '../components/NumberField.svelte';

  interface Props {
    experiment: ExperimentSummary;
    control: (changes: Omit<CommandOf<'control'>, 'type'>) => void;
  }

  const { experiment, control }: Props = $props();

  const { controls, participants: ids } = $derived(experiment);
</script>

<div class="shares">
  {#each MESSAGE_FAULTS as fault (fault)}
    <NumberField
      label="{capitalise(fault)}, %"
      value={Math.round(100 * controls[fault])}
      min={0}
      max={100}
      onchange={(percent: number) => control({ [fault]: percent / 100 })}
    />
  {/each}
  <NumberField
    label="Delay, ms"
    value={controls.delayMs}
    min={0}
    max={MAX_DELAY_MS}
    onchange={(delayMs: number) => control({ delayMs })}
  />
</div>
<NodeToggles
  legend="Crash and restart nodes"
  verb="Crash"
  {ids}
  pressed={controls.off}
  ontoggle={(id: Id, pressed: boolean) => control(pressed ? { crash: id } : { restart: id })}
/>
<NodeToggles
  legend="Split nodes from the rest"
  verb="Split away"
  {ids}
  pressed={controls.apart}
  ontoggle={(id: Id, pressed: boolean) =>
    control({ apart: ids.filter((one) => (one === id ? pressed : controls.apart.includes(one))) })}
/>

<style>
  .shares {
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 1fr));
    gap: var(--gap-2);
  }
</style>
