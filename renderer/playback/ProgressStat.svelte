<!-- How far a run has got: its leader, or else its outputs. -->
<script lang="ts">
  import { count } from '../../src/base/words';
  import { upTo } from '../../src/trace/timeline';
  import Stat from '../components/Stat.svelte';
  import LeaderStat from './LeaderStat.svelte';
  import type { Player } from './player.svelte';

  const { player }: { player: Player } = $props();

  const { timeline, x } = $derived(player);
  const problem = $derived(timeline?.trace.problem);
</script>

{#if !timeline || problem === undefined || problem === 'quorum-election'}
  <LeaderStat {player} />
{:else}
  <Stat
    label="Outputs"
    value={upTo(timeline.of('output'), x).length.toLocaleString('en')}
    details={['so far', `after ${count(upTo(timeline.of('request'), x).length, 'request')}`]}
  />
{/if}
