<script lang="ts">
  import type { LogEntry } from '../../src/api/contract';

  const { entries }: { entries: readonly LogEntry[] } = $props();
</script>

<ol aria-label="Log, the latest first">
  {#each entries.toReversed() as entry (entry)}
    <li class={entry.kind}>
      <time>{new Date(entry.at).toTimeString().slice(0, 8)}</time>{entry.text}
    </li>
  {/each}
</ol>

<style>
  ol {
    padding: 0;
    list-style: none;
    line-height: 1.6;
    overflow-wrap: anywhere;
  }
  time {
    margin-right: var(--gap-3);
    color: var(--quiet);
    font-weight: 400;
  }
  .leader,
  .agreement {
    font-weight: 600;
  }
  .network,
  .warning,
  .error {
    color: var(--caution);
  }
</style>
