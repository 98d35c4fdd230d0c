<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    label: string;
    /** For toolbars: only screen readers get the label. */
    bare?: boolean;
    /** Takes extra width inside a `.row.even`. */
    wide?: boolean;
    /** Receives the id that the input must have. */
    children: Snippet<[string]>;
  }

  const { label, bare = false, wide = false, children }: Props = $props();
  const id = $props.id();
</script>

<div class={['stack tight', { wide }]}>
  <label for={id} class={bare ? 'unseen' : 'hint'}>{label}</label>
  {@render children(id)}
</div>

<style>
  div {
    position: relative;
    min-width: 0;
  }
</style>
