<script lang="ts">
  import type { Id } from '../../src/base/id';

  interface Props {
    legend: string;
    /** The action of a button, such as "Crash", for screen readers. */
    verb: string;
    ids: readonly Id[];
    pressed: readonly Id[];
    ontoggle: (id: Id, pressed: boolean) => void;
  }

  const { legend, verb, ids, pressed, ontoggle }: Props = $props();
</script>

<fieldset>
  <legend>{legend}</legend>
  <div>
    {#each ids as id (id)}
      <button
        aria-label="{verb} node {id}"
        aria-pressed={pressed.includes(id)}
        onclick={() => ontoggle(id, !pressed.includes(id))}
      >
        {id}
      </button>
    {/each}
  </div>
</fieldset>

<style>
  div {
    display: flex;
    flex-wrap: wrap;
    gap: var(--gap-1);
    margin-top: var(--gap-1);
  }
  button {
    min-width: 2.1rem;
    padding: 0 var(--gap-1);
    border-radius: 1.05rem;
    font-size: var(--small);
  }
  button[aria-pressed='true'] {
    border-color: var(--ink);
    background: var(--ink);
    color: var(--surface);
  }
</style>
