<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    title: string;
    /** What the user should know before answering. */
    children: Snippet;
    /** The first button gets the focus, so put the harmless answer first. */
    answers: { label: string; primary?: boolean; action: () => void }[];
    /** Escape was pressed. */
    oncancel: () => void;
  }

  const { title, children, answers, oncancel }: Props = $props();
  const titleId = $props.id();
</script>

<dialog
  aria-labelledby={titleId}
  onclose={oncancel}
  {@attach (dialog: HTMLDialogElement) => dialog.showModal()}
>
  <div class="stack">
    <h2 id={titleId}>{title}</h2>
    {@render children()}
    <div class="row wrap">
      {#each answers as { label, primary, action } (label)}
        <button type="button" class={{ primary }} onclick={action}>{label}</button>
      {/each}
    </div>
  </div>
</dialog>

<style>
  dialog {
    width: min(32rem, 94vw);
    margin: auto;
    padding: var(--gap-4);
    border: 1px solid var(--link);
    border-radius: var(--round);
    background: var(--surface);
    color: inherit;
    overflow-wrap: anywhere;
  }
  dialog::backdrop {
    background: rgb(0 0 0 / 40%);
  }
  h2 {
    color: inherit;
    font-size: var(--large);
  }
  .row {
    justify-content: end;
  }
</style>
