<script lang="ts">
  import { isBuiltIn, PARAMS } from '../../src/catalogue/built-ins';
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
  <div class="row even">
    {#each params as [name, value] (name)}
      {const facts = $derived(isBuiltIn(algorithm.name) ? PARAMS[name] : undefined)}
      <NumberField
        label={facts?.label ?? name}
        {value}
        min={facts?.least}
        max={facts?.most}
        step={facts?.step ?? 'any'}
        onchange={(chosen: number) => onchange({ ...overrides, [name]: chosen })}
      />
    {/each}
  </div>
{/if}
