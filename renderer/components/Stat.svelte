<script lang="ts">
  import Crown from '@lucide/svelte/icons/crown';

  interface Props {
    label: string;
    value: string | number;
    details: string[];
    crowned?: boolean;
  }

  const { label, value, details, crowned = false }: Props = $props();
</script>

<div role="group" aria-label={label}>
  <h2>{label}</h2>
  <p class={['value row', { crowned, long: String(value).length > 5 }]}>
    {#if crowned}<Crown fill="currentColor" />{/if}{value}
  </p>
  {#each [0, 1] as line (line)}
    <p class="hint" title={details[line]}>{details[line] || '\u00a0'}</p>
  {/each}
</div>

<style>
  .value {
    height: 2.6rem;
    font-size: var(--huge);
    font-weight: 700;
  }
  .value.long {
    font-size: var(--large);
  }
  .value :global(svg) {
    font-size: 0.75em;
  }
  .crowned {
    color: var(--leader);
  }
  p {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
</style>
