<script lang="ts">
  import ChevronLeft from '@lucide/svelte/icons/chevron-left';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import ChevronsLeft from '@lucide/svelte/icons/chevrons-left';
  import ChevronsRight from '@lucide/svelte/icons/chevrons-right';
  import { PAGE_SIZE } from '../../src/protocol/limits';
  import type { Page } from '../../src/services/page';

  interface Props {
    page: Page<unknown>;
    /** Receives the position at which the chosen page ends, or undefined for the latest page. */
    onturn: (until: number | undefined) => void;
  }

  const { page, onturn }: Props = $props();

  const { until, total } = $derived(page);
  const first = $derived(until - page.items.length + 1);
  const number = (value: number) => value.toLocaleString('en');

  const turn = (to: number) => onturn(to < total ? to : undefined);
</script>

{#snippet pageButton(label: string, Icon: typeof ChevronLeft, to: number, disabled: boolean)}
  <button aria-label={label} title={label} {disabled} onclick={() => turn(to)}><Icon /></button>
{/snippet}

{#if total > PAGE_SIZE}
  <div class="row" role="group" aria-label="Pages">
    {@render pageButton('Latest', ChevronsLeft, total, until === total)}
    {@render pageButton('Newer', ChevronLeft, until + PAGE_SIZE, until === total)}
    <p class="hint">{number(first)}–{number(until)} of&nbsp;{number(total)}</p>
    {@render pageButton('Older', ChevronRight, first - 1, first === 1)}
    {@render pageButton('Oldest', ChevronsRight, PAGE_SIZE, first === 1)}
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
