<script lang="ts">
  import { capitalise, sentence } from '../../src/base/words';
  import type { Verdict } from '../../src/model/trace-verdict';

  const { verdict }: { verdict: Verdict | null } = $props();
</script>

<div class={verdict?.verdict} role="group" aria-label="Verdict">
  {#if verdict}
    <strong>
      {verdict.verdict === 'passed'
        ? 'Passed so far'
        : capitalise(verdict.verdict)}{verdict.property === null ? '' : `: ${verdict.property}`}
    </strong>
    <p title={verdict.message}>{sentence(verdict.message)}</p>
  {:else}
    <strong>Judging…</strong>
  {/if}
</div>

<style>
  div {
    flex: none;
    padding: var(--gap-2) var(--gap-3);
    border-left: 0.3rem solid var(--tone, var(--rule));
    border-radius: var(--round);
    background: var(--paper);
    overflow-wrap: anywhere;
  }
  strong {
    color: var(--tone);
    font-size: var(--large);
  }
  p {
    font-size: var(--small);
  }
  .passed {
    --tone: var(--literal);
  }
  .failed {
    --tone: var(--leader);
  }
  .inconclusive {
    --tone: var(--caution);
  }
</style>
