<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Id } from '../../src/base/id';
  import type { Point } from '../../src/trace/trace';
  import Picture from '../picture/Picture.svelte';
  import { replayScene } from '../picture/scene';
  import NodesPane from '../problem/NodesPane.svelte';
  import OperationsPane from '../problem/OperationsPane.svelte';
  import type { Player } from './player.svelte';
  import Viewer from './Viewer.svelte';

  interface Props {
    player: Player;
    headline?: string;
    selected: Id | null;
    /** In an experiment, the node that this window acts as. */
    self?: Id;
    badge?: Snippet;
    onmove?: (id: Id, to: Point) => void;
    /** Further contents for the drawer, by name. */
    panes?: Record<string, Snippet>;
  }

  let { player, headline, selected = $bindable(), self, badge, onmove, panes }: Props = $props();

  const focusNode = $derived(
    player.timeline?.lanes.find((id) => id === selected) ?? player.timeline?.lanes[0],
  );
  const problem = $derived(player.trace?.problem);
  const hasNodesPane = $derived(problem !== undefined || player.trace?.shows !== undefined);
  const ownPanes = $derived({
    ...(hasNodesPane && { 'Side by side': nodes }),
    ...(problem === 'kv' && { Operations: operations }),
  });
  /** With many nodes, the picture needs the space. */
  const opensPane = $derived(problem !== undefined && (player.trace?.nodes.length ?? 0) <= 12);
  /** The user's choice lasts until the problem changes. */
  let drawer = $derived(problem !== undefined && opensPane ? 'Side by side' : null);
</script>

{#snippet nodes()}
  {#if player.timeline && player.runState}
    <NodesPane timeline={player.timeline} runState={player.runState} x={player.x} />
  {/if}
{/snippet}

{#snippet operations()}
  {#if player.timeline}<OperationsPane timeline={player.timeline} x={player.x} />{/if}
{/snippet}

<Viewer
  {player}
  {headline}
  {badge}
  panes={{ ...ownPanes, ...panes }}
  bind:drawer
  focusNode={focusNode === undefined ? null : { id: focusNode, name: `node ${focusNode}` }}
>
  {#if player.timeline && player.runState}
    <Picture
      scene={replayScene(player.timeline, player.runState, player.x, self)}
      {selected}
      onselect={(id: Id) => (selected = id)}
      {onmove}
    />
  {:else}
    <p class="empty">The picture appears in a moment.</p>
  {/if}
</Viewer>
