<script lang="ts">
  import { isRecord } from '../../src/base/json';
  import { shorten } from '../../src/base/words';

  const { state }: { state: unknown } = $props();

  const INCARNATION_STEP = 2 ** 32;

  type Rows = Record<string, Record<string, unknown>>;

  /** A record of records, such as a map of the network, reads best as a table of its own. */
  function isRows(value: unknown): value is Rows {
    return isRecord(value) && Object.keys(value).length > 0 && Object.values(value).every(isRecord);
  }

  function text(key: string, value: unknown): string {
    // Some clocks hold the incarnation in their high bits. Show the two parts separately.
    if (key === 'clock' && typeof value === 'number' && value >= INCARNATION_STEP)
      return `${Math.floor(value / INCARNATION_STEP)}·2³² + ${value % INCARNATION_STEP}`;
    if (value === null || value === undefined || (Array.isArray(value) && value.length === 0))
      return '–';
    if (Array.isArray(value) && value.every((item) => typeof item === 'number'))
      return value.join(' ');
    return shorten(typeof value === 'string' ? value : JSON.stringify(value), 400);
  }

  const fields = $derived(Object.entries(isRecord(state) ? state : { state }));
</script>

{#if state === null || state === undefined}
  <p class="hint">This node has no state, because it is not in a run.</p>
{:else}
  <table aria-label="Algorithm state">
    <tbody>
      {#each fields.filter(([, value]) => !isRows(value)) as [key, value] (key)}
        <tr><th scope="row">{key}</th><td class="number">{text(key, value)}</td></tr>
      {/each}
    </tbody>
  </table>
  {#each fields as [key, value] (key)}
    {#if isRows(value)}
      {const columns = $derived(Object.keys(Object.values(value)[0] ?? {}))}
      <table aria-label={key}>
        <thead>
          <tr>
            <th>{key}</th>{#each columns as column (column)}<th>{column}</th>{/each}
          </tr>
        </thead>
        <tbody>
          {#each Object.entries(value) as [name, row] (name)}
            <tr>
              <th scope="row">{name}</th>{#each columns as column (column)}<td>
                  {text(column, row[column])}
                </td>{/each}
            </tr>
          {/each}
        </tbody>
      </table>
    {/if}
  {/each}
{/if}
