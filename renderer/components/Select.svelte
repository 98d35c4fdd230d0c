<script lang="ts" generics="Value">
  import { groups } from 'd3-array';
  import Field from './Field.svelte';

  interface Props {
    label: string;
    value: Value;
    options: readonly Value[];
    text?: (option: Value) => string;
    /** Gives each option a heading. Options with the same heading must be adjacent. */
    group?: (option: Value) => string;
    bare?: boolean;
    wide?: boolean;
    disabled?: boolean;
    /** Leave it out to use `bind:value`. */
    onchange?: (value: Value) => void;
  }

  let {
    label,
    value = $bindable(),
    options,
    text = String,
    group,
    bare,
    wide,
    disabled,
    onchange = (chosen) => (value = chosen),
  }: Props = $props();
  const sections = $derived(group ? groups(options, group) : []);

  function choose({ currentTarget: select }: { currentTarget: HTMLSelectElement }) {
    const chosen = options[select.selectedIndex];
    // Keep the old value on screen until the parent accepts the new one.
    select.selectedIndex = options.indexOf(value);
    if (chosen !== undefined) onchange(chosen);
  }
</script>

{#snippet entries(values: readonly Value[])}
  {#each values as option (option)}
    <option value={String(option)} selected={option === value}>{text(option)}</option>
  {/each}
{/snippet}

<Field {label} {bare} {wide}>
  {#snippet children(id)}
    <select {id} {disabled} value={String(value)} onchange={choose}>
      {#each sections as [heading, members] (heading)}
        <optgroup label={heading}>{@render entries(members)}</optgroup>
      {:else}
        {@render entries(options)}
      {/each}
    </select>
  {/snippet}
</Field>
