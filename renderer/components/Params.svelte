<script lang="ts">
  import { algorithmNamed, PARAMS } from '../../src/algorithms/catalogue';
  import NumberField from './NumberField.svelte';

  interface Props {
    algorithm: string;
    overrides: Record<string, number> | undefined;
    onchange: (params: Record<string, number>) => void;
  }

  const { algorithm, overrides, onchange }: Props = $props();
  const params = $derived(Object.entries({ ...algorithmNamed(algorithm).params, ...overrides }));
</script>

{#if params.length > 0}
  <div class="row even">
    {#each params as [name, value] (name)}
      {const facts = $derived(PARAMS[name])}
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
