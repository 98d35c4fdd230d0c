<script lang="ts">
  import ChevronLeft from '@lucide/svelte/icons/chevron-left';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import ChevronsLeft from '@lucide/svelte/icons/chevrons-left';
  import ChevronsRight from '@lucide/svelte/icons/chevrons-right';
  import { PAGE_SIZE } from '../../src/protocol/limits';
  import type { Page } from '../../src/services/page';

  interface Props {
    page: Page<unknown>;
    /** Gets the position at which the chosen page ends, or nothing for the latest page. */
    onturn: (until: number | undefined) => void;
  }

  const { page, onturn }: Props = $props();

  const { until, total } = $derived(page);
  const first = $derived(until - page.items.length + 1);
  const number = (value: number) => value.toLocaleString('en');

  const turn = (to: number) => onturn(to < total ? to : undefined);
</script>

{#if total > PAGE_SIZE}
  <div class="row" role="group" aria-label="Pages">
    <button
      aria-label="Latest"
      title="Latest"
      disabled={until === total}
      onclick={() => turn(total)}
    >
      <ChevronsLeft />
    </button>
    <button
      aria-label="Newer"
      title="Newer"
      disabled={until === total}
      onclick={() => turn(until + PAGE_SIZE)}
    >
      <ChevronLeft />
    </button>
    <p class="hint">{number(first)}–{number(until)} of&nbsp;{number(total)}</p>
    <button aria-label="Older" title="Older" disabled={first === 1} onclick={() => turn(first - 1)}>
      <ChevronRight />
    </button>
    <button
      aria-label="Oldest"
      title="Oldest"
      disabled={first === 1}
      onclick={() => turn(PAGE_SIZE)}
    >
      <ChevronsRight />
    </button>
  </div>
{/if}

<style>
  div {
    position: sticky;
    top: calc(-1 * var(--gap-1));
    gap: var(--gap-1);
    padding-block: var(--gap-1);
    background: var(--behind, var(--surface));
  }
  p {
    flex: 1;
    text-align: center;
  }
  button {
    flex: none;
  }
</style>
