<script lang="ts" generics="Value">
  import Field from './Field.svelte';

  interface Props {
    label: string;
    value: Value;
    options: readonly Value[];
    text?: (option: Value) => string;
    bare?: boolean;
    wide?: boolean;
    onchange: (value: Value) => void;
  }

  const { label, value, options, text = String, bare, wide, onchange }: Props = $props();

  function choose({ currentTarget: select }: { currentTarget: HTMLSelectElement }) {
    const chosen = options[select.selectedIndex];
    // It shows what is in force, which a refused choice never comes to be.
    select.selectedIndex = options.indexOf(value);
    if (chosen !== undefined) onchange(chosen);
  }
</script>

<Field {label} {bare} {wide}>
  {#snippet children(id)}
    <select {id} value={String(value)} onchange={choose}>
      {#each options as option (option)}
        <option value={String(option)}>{text(option)}</option>
      {/each}
    </select>
  {/snippet}
</Field>
