<!-- The clients' operations as bars, each from its request to its result. -->
<script lang="ts">
  import { colour } from '../../src/base/palette';
  import { judge } from '../../src/linearizability/judge';
  import { describeOperation, type Operation } from '../../src/linearizability/operation';
  import { historyOf } from '../../src/trace/history';
  import type { Timeline } from '../../src/trace/timeline';

  const { timeline, x }: { timeline: Timeline; x: number } = $props();

  /** Only the latest are drawn, so that their labels can be read. */
  const MAX_BARS = 12;
  const TYPES = ['get', 'put', 'append', 'cas'];

  const history = $derived(historyOf(timeline.trace.events));
  const conflict = $derived(judge(history, 'node').conflict);
  const xOf = $derived(new Map(timeline.entries.map((entry) => [entry.index, entry.x])));
  const hasHappened = (index?: number): index is number =>
    index !== undefined && (xOf.get(index) ?? 0) <= x;

  const showsConflict = $derived(
    conflict.length > 0 && conflict.every(({ returnedAt }) => hasHappened(returnedAt)),
  );
  const shown = $derived(
    showsConflict
      ? conflict
      : history.filter(({ calledAt }) => hasHappened(calledAt)).slice(-MAX_BARS),
  );
  /** Only the order of requests and results is to scale. */
  const moments = $derived(
    shown
      .flatMap(({ calledAt, returnedAt }) => [calledAt, returnedAt].filter(hasHappened))
      .sort((a, b) => a - b),
  );

  function barOf(operation: Operation) {
    const { calledAt, returnedAt, type } = operation;
    const isOpen = !hasHappened(returnedAt);
    const [from, to] = [
      moments.indexOf(calledAt),
      isOpen ? moments.length : moments.indexOf(returnedAt),
    ];
    const label = describeOperation(isOpen ? { ...operation, returnedAt: undefined } : operation);
    return {
      label,
      isOpen,
      hue: colour(TYPES.indexOf(type)),
      left: from / moments.length,
      width: (to - from) / moments.length,
    };
  }
</script>

<p class="hint">
  {#if showsConflict}
    <strong>These operations cannot be put in one order.</strong>
  {:else if shown.length === 0}
    No request has been made yet.
  {:else}
    The latest operations, each from its request to its result. A dashed one has no result yet.
  {/if}
</p>
<ol aria-label="Operations">
  {#each shown as operation (operation.calledAt)}
    {const { label, isOpen, hue, left, width } = $derived(barOf(operation))}
    <li>
      <span>node {operation.client}</span>
      <span title={label}>{label}</span>
      <div>
        <div
          class={['bar', { open: isOpen }]}
          style:--hue={hue}
          style:margin-left="{100 * left}%"
          style:width="{100 * width}%"
        ></div>
      </div>
    </li>
  {/each}
</ol>

<style>
  strong {
    color: var(--caution);
  }
  ol {
    margin: 0;
    padding: 0;
    font-size: var(--small);
  }
  li {
    display: grid;
    grid-template-columns: 4.5rem 34% 1fr;
    gap: var(--gap-2);
    align-items: center;
    border-bottom: 1px solid var(--rule);
  }
  span {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .bar {
    height: 0.75rem;
    border: 2px solid var(--hue);
    border-radius: 3px;
    background: var(--hue);
  }
  .open {
    border-style: dashed;
    background: none;
  }
</style>
