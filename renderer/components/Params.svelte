<script lang="ts">
  import { isInCatalogue, isReserved, PARAMS } from '../../src/catalogue/built-ins';
  import type { Traits } from '../../src/sdk/traits';
  import NumberField from './NumberField.svelte';

  interface Props {
    algorithm: Traits;
    overrides: Record<string, number> | undefined;
    onchange: (params: Record<string, number>) => void;
  }

  const { algorithm, overrides, onchange }: Props = $props();
  const params = $derived(Object.entries({ ...algorithm.params, ...overrides }));
</script>

{#if params.length > 0}
  <div class="row even" style:align-items="end">
    {#each params as [name, value] (name)}
      {const known = $derived(
        isReserved(algorithm.name) || isInCatalogue(algorithm) ? PARAMS[name] : undefined,
      )}
      <NumberField
        label={known?.label ?? name}
        {value}
        min={known?.least}
        max={known?.most}
        step={known?.step ?? 'any'}
        onchange={(chosen: number) => onchange({ ...overrides, [name]: chosen })}
      />
    {/each}
  </div>
{/if}
