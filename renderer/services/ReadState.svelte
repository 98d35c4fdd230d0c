<script lang="ts">
  import Banner from '../components/Banner.svelte';

  interface Props {
    /** What is being read, such as "the board". */
    what: string;
    /** Whether an answer has come. */
    loaded: boolean;
    error: string | null;
  }

  const { what, loaded, error }: Props = $props();
</script>

{#if error !== null}
  <Banner serious={false}>
    <p>
      Cannot read {what}: {error}. {loaded ? 'What you see may be out of date.' : ''} Trying again…
    </p>
  </Banner>
{:else if !loaded}
  <p class="hint">Reading {what}…</p>
{/if}
