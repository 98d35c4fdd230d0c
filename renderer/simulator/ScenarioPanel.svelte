<script lang="ts">
  import { ALGORITHM_NAMES } from '../../src/algorithms/catalogue';
  import { FACTS } from '../../src/algorithms/facts';
  import { list } from '../../src/base/words';
  import { RING_ORDERS } from '../../src/overlay/plan';
  import { mobilitySchema } from '../../src/sim/mobility';
  import NumberField from '../components/NumberField.svelte';
  import Params from '../components/Params.svelte';
  import Select from '../components/Select.svelte';
  import { MAX_DRAWN_NODES } from '../picture/scene';
  import {
    groundOf,
    GROUNDS,
    idsOf,
    isModel,
    orderOf,
    withAlgorithm,
    withGround,
    withOrder,
    withSize,
    type Order,
  } from './edits';
  import { EXAMPLES } from './examples';
  import type { Simulator } from './simulator.svelte';

  const { simulator }: { simulator: Simulator } = $props();

  const { file } = $derived(simulator);
  const ground = $derived(groundOf(file));
  const example = $derived(
    [...EXAMPLES].find(([, { description }]) => description === file.description)?.[0] ?? null,
  );
  const starters = $derived(
    Array.isArray(file.initiators) ? list(file.initiators) : (file.initiators ?? 'random'),
  );
  const mobility = $derived(file.mobility && mobilitySchema.parse(file.mobility));

  function groundName(name: string): string {
    return isModel(name) ? `mobile: ${name === 'still' ? 'by hand' : name}` : name;
  }
</script>

<Select
  label="Example"
  value={example}
  options={[null, ...EXAMPLES.keys()]}
  text={(name: string | null) => name ?? 'Choose one…'}
  onchange={(name: string | null) => simulator.edit(EXAMPLES.get(name ?? '') ?? file)}
/>
<p class="hint">{file.description ?? FACTS[file.algorithm]?.idea}</p>
<div class="row even">
  <Select
    wide
    label="Algorithm"
    value={file.algorithm}
    options={ALGORITHM_NAMES}
    onchange={(name: string) => simulator.edit(withAlgorithm(file, name))}
  />
  <NumberField
    label="Nodes"
    value={idsOf(file).length}
    min={1}
    max={MAX_DRAWN_NODES}
    onchange={(size: number) => simulator.edit(withSize(file, size))}
  />
</div>
<div class="row even">
  <Select
    wide
    label="Overlay"
    value={ground}
    options={[...new Set([...GROUNDS, ground])]}
    text={groundName}
    onchange={(name: string) => simulator.edit(withGround(file, name))}
  />
  <NumberField
    label="Seed"
    value={file.seed ?? 1}
    min={0}
    onchange={(seed: number) => simulator.edit({ ...file, seed })}
  />
</div>
{#if mobility}
  <NumberField
    label="Radio range, m, in a field of {mobility.size} m"
    value={mobility.range}
    min={0}
    onchange={(range: number) => simulator.edit({ ...file, mobility: { ...mobility, range } })}
  />
  <p class="hint">Drag a node, or focus it and press the arrow keys, and watch the leader move.</p>
{:else}
  <div class="row even">
    <Select
      label="Order of ids"
      value={orderOf(file)}
      options={RING_ORDERS}
      onchange={(order: Order) => simulator.edit(withOrder(file, order))}
    />
    <Select
      label="Initiators"
      value={starters}
      options={[...new Set(['random', 'all', starters])]}
      text={(name: string) => (name === 'random' ? 'one, at random' : name)}
      onchange={(name: string) =>
        simulator.edit({ ...file, initiators: name === 'all' ? 'all' : 'random' })}
    />
  </div>
{/if}
<Params
  algorithm={file.algorithm}
  overrides={file.params}
  onchange={(params: Record<string, number>) => simulator.edit({ ...file, params })}
/>
