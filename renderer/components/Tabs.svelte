<script lang="ts" generics="Name extends string">
  import type { Snippet } from 'svelte';

  interface Props {
    label: string;
    names: readonly Name[];
    selected: Name;
    /** The panel has no padding, and lays out its own contents. */
    flush?: boolean;
    children: Snippet;
  }

  let { label, names, selected = $bindable(), flush = false, children }: Props = $props();
  const id = $props.id();

  function onkeydown({ key, currentTarget }: KeyboardEvent & { currentTarget: HTMLElement }) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (step === undefined) return;
    const index = (names.indexOf(selected) + step + names.length) % names.length;
    selected = names[index] ?? selected;
    currentTarget.parentElement?.querySelectorAll('button')[index]?.focus();
  }
</script>

<div class="tabs" role="tablist" aria-label={label}>
  {#each names as name (name)}
    <button
      role="tab"
      aria-selected={name === selected}
      aria-controls={id}
      tabindex={name === selected ? 0 : -1}
      onclick={() => (selected = name)}
      {onkeydown}
    >
      {name}
    </button>
  {/each}
</div>
<div
  {id}
  class={['stack', flush ? 'flush' : 'panel']}
  role="tabpanel"
  aria-label={selected}
  tabindex="0"
>
  {@render children()}
</div>

<style>
  .tabs {
    display: flex;
    border-bottom: 1px solid var(--rule);
  }
  button {
    flex: auto;
    border: 0;
    border-bottom: 2px solid transparent;
    border-radius: 0;
    color: var(--quiet);
  }
  button[aria-selected='true'] {
    border-color: var(--accent);
    color: var(--ink);
  }
  .panel {
    flex: 1;
    min-height: 8rem;
    margin: calc(-1 * var(--gap-1));
    padding: var(--gap-1);
    overflow-y: auto;
  }
  .panel > :global(*) {
    flex-shrink: 0;
  }
  .flush {
    flex: 1;
    gap: 0;
    min-height: 0;
    overflow-y: auto;
    outline-offset: -2px;
  }
</style>
