<script lang="ts">
  import { UserError } from '../../src/base/errors';
  import Field from './Field.svelte';
  import { notice } from './notice.svelte';

  interface Props {
    label: string;
    value: number;
    min?: number;
    max?: number;
    step?: number | 'any';
    onchange: (value: number) => void;
  }

  const { label, value, min, max, step = 1, onchange }: Props = $props();

  // Derived, so that a snapshot with the same value does not wipe what is being typed.
  const shown = $derived(value);

  function allowed(): string {
    const kind = step === 1 ? 'a whole number' : 'a number';
    const steps = step === 1 || step === 'any' ? '' : `, in steps of ${step}`;
    if (min === undefined) return kind + (max === undefined ? '' : ` up to ${max}`) + steps;
    return `${kind} ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}${steps}`;
  }

  async function commit({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    const [typed, valid] = [input.valueAsNumber, input.validity.valid];
    // Show the old number again. If the parent accepts the new one, it comes back as `value`.
    input.value = String(value);
    await notice.attempt(() => {
      if (valid) return;
      const instead = Number.isNaN(typed) ? '' : `, not ${typed}`;
      throw new UserError(`“${label}” must be ${allowed()}${instead}; it is still ${value}`);
    });
    if (valid) onchange(typed);
  }
</script>

<Field {label}>
  {#snippet children(id)}
    <input {id} type="number" required value={shown} {min} {max} {step} onchange={commit} />
  {/snippet}
</Field>
