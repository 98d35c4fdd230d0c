<script lang="ts">
  import { list } from '../../src/base/words';
  import Standing from '../components/Standing.svelte';
  import type { Player } from './player.svelte';

  const { player }: { player: Player } = $props();

  const living = $derived(player.frame?.nodes.filter(({ down }) => !down) ?? []);
  const choices = $derived(living.flatMap(({ leader }) => leader ?? []));
  const leaders = $derived([...new Set(choices)]);
</script>

<Standing
  label="Leader"
  value={leaders.length > 1 ? 'several' : (leaders[0] ?? 'none')}
  details={[
    `${choices.length} of ${living.length} have decided`,
    leaders.length > 1 ? list(leaders) : '',
  ]}
  crowned={leaders.length > 0}
/>
