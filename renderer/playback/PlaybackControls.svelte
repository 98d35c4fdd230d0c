<script lang="ts">
  import Pause from '@lucide/svelte/icons/pause';
  import Play from '@lucide/svelte/icons/play';
  import StepBack from '@lucide/svelte/icons/step-back';
  import StepForward from '@lucide/svelte/icons/step-forward';
  import { duration } from '../../src/base/words';
  import Select from '../components/Select.svelte';
  import { SPEEDS, type Player } from './player.svelte';

  let { player = $bindable() }: { player: Player } = $props();

  const NOTCHES = 1000;
  const empty = $derived(player.length === 0);
  const position = $derived(
    player.axis === 'clock'
      ? `${duration(player.x)} of ${duration(player.length)}`
      : `hop ${Math.floor(player.x)} of ${Math.floor(player.length)}`,
  );
</script>

{#snippet stepButton(label: string, Icon: typeof StepBack, direction: 1 | -1)}
  <button aria-label={label} title={label} disabled={empty} onclick={() => player.step(direction)}>
    <Icon />
  </button>
{/snippet}

<div class="row" role="group" aria-label="Playback">
  {@render stepButton('Step back', StepBack, -1)}
  <button
    aria-label={player.playing ? 'Pause the replay' : 'Play'}
    disabled={empty}
    onclick={() => (player.playing ? player.pause() : player.play())}
  >
    {#if player.playing}<Pause fill="currentColor" />{:else}<Play fill="currentColor" />{/if}
  </button>
  {@render stepButton('Step forward', StepForward, 1)}
  <input
    type="range"
    aria-label="Position"
    aria-valuetext={position}
    max={NOTCHES}
    disabled={empty}
    value={empty ? 0 : (player.x / player.length) * NOTCHES}
    oninput={({ currentTarget }) =>
      player.seek((currentTarget.valueAsNumber / NOTCHES) * player.length)}
  />
  <span class="hint">{position}</span>
  <Select
    bare
    label="Speed"
    bind:value={player.speed}
    options={SPEEDS}
    text={(speed: number) => `${speed}×`}
  />
</div>

<style>
  div {
    padding: var(--gap-2) var(--gap-4);
    font-size: var(--small);
  }
  button {
    flex: none;
    width: 2.4rem;
    font-size: 1rem;
  }
  input {
    flex: 1;
  }
  span {
    min-width: 6.5rem;
    text-align: right;
  }
</style>
