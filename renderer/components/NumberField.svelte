<script lang="ts">
  import Field from './Field.svelte';

  interface Props {
    label: string;
    value: number;
    min?: number;
    max?: number;
    step?: number | 'any';
    onchange: (value: number) => void;
  }

  const { label, value, onchange, ...limits }: Props = $props();

  // Derived, so that a snapshot with the same value does not wipe what is being typed.
  const shown = $derived(value);

  function commit({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    if (input.reportValidity()) onchange(input.valueAsNumber);
  }
</script>

<Field {label}>
  {#snippet children(id)}
    <input {id} type="number" required value={shown} {...limits} onchange={commit} />
  {/snippet}
</Field>
