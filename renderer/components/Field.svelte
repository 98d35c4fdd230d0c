<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    label: string;
    /** For a toolbar: the label is read out but not shown. */
    bare?: boolean;
    /** In an even row, it takes the larger share. */
    wide?: boolean;
    /** Gets the id that its control must have. */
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
