<script lang="ts">
  import PenLine from '@lucide/svelte/icons/pen-line';
  import Undo from '@lucide/svelte/icons/undo-2';
  import type { Snapshot } from '../../src/api/contract';
  import type { Id } from '../../src/base/id';
  import { count } from '../../src/base/words';
  import { showsDrawing } from '../../src/topology/plan';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Checkbox from '../components/Checkbox.svelte';
  import NumberField from '../components/NumberField.svelte';
  import Select from '../components/Select.svelte';
  import RoutingEditor from './RoutingEditor.svelte';

  interface Props {
    lab: LabStore;
    snapshot: Snapshot;
    selected: Id | null;
    /** While links are being drawn, the weight that new ones get. */
    drawing: number | null;
  }

  let { lab, snapshot, selected = $bindable(), drawing = $bindable() }: Props = $props();

  // Drawing mode survives a switch of tabs, so start with the weight that is in use.
  let weight = $state(drawing ?? 1);
  const { status, nodes, locals, settings } = $derived(snapshot);
  const id = $derived(
    selected !== null && status.members.includes(selected) ? selected : status.id,
  );
  const node = $derived(nodes.find((candidate) => candidate.id === id));
  const parents = $derived([
    ...new Set([null, ...status.members.filter((other) => other !== id), node?.parent ?? null]),
  ]);

  function setDrawing(on: boolean) {
    drawing = on ? weight : null;
    selected = null;
  }
</script>

<div class="row even">
  <button class="wide" aria-pressed={drawing !== null} onclick={() => setDrawing(drawing === null)}>
    <PenLine />Draw links
  </button>
  <NumberField
    label="Weight"
    value={weight}
    step="any"
    onchange={(chosen: number) => {
      weight = chosen;
      if (drawing === null) setDrawing(true);
      else drawing = chosen;
    }}
  />
  <button
    title="Undo the last change of the drawn links"
    disabled={!lab.canUndoDrawing}
    onclick={() => lab.undoDrawing()}
  >
    <Undo />Undo
  </button>
</div>
{#if drawing !== null}
  <p class="hint">
    Click two nodes to link them with this weight, or to remove a link that has it.
    {#if settings.overlay !== 'custom'}The overlay becomes custom.{/if}
    {#if !showsDrawing(settings) && settings.edges.length > 0}
      <strong>This replaces the stored drawing of {count(settings.edges.length, 'link')}.</strong>
    {/if}
  </p>
{/if}

<div class="row even">
  <Select
    label="Node"
    value={id}
    options={status.members}
    onchange={(chosen: Id) => (selected = chosen)}
  />
  <Select
    label="Its parent in a tree"
    value={node?.parent ?? null}
    options={parents}
    text={(parent: Id | null) => String(parent ?? 'automatic')}
    onchange={(parent: Id | null) => lab.send({ type: 'edit-node', id, parent })}
  />
</div>
<div class="row even">
  <Checkbox
    label="Observer only"
    checked={node?.observer ?? false}
    onchange={(observer: boolean) => lab.send({ type: 'edit-node', id, observer })}
  />
  {#if locals.includes(id)}
    <button onclick={() => lab.send({ type: 'remove-local', id })}>Remove node {id}</button>
  {/if}
</div>

<RoutingEditor {lab} {snapshot} />
