<script lang="ts">
  import { list } from '../../src/base/words';
  import Stat from '../components/Stat.svelte';
  import type { Player } from './player.svelte';

  const { player }: { player: Player } = $props();

  const running = $derived(player.runState?.nodes.filter(({ down }) => !down) ?? []);
  const choices = $derived(running.flatMap(({ leader }) => leader ?? []));
  const leaders = $derived([...new Set(choices)]);
</script>

<Stat
  label="Leader"
  value={leaders.length > 1 ? 'several' : (leaders[0] ?? 'none')}
  details={[
    `${choices.length} of ${running.length} have decided`,
    leaders.length > 1 ? list(leaders) : '',
  ]}
  crowned={leaders.length > 0}
/>
