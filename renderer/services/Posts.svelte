<script lang="ts">
  import { MAX_NAME_LENGTH, MAX_TEXT_LENGTH } from '../../src/protocol/limits';
  import Field from '../components/Field.svelte';
  import type { ServiceForms } from './forms.svelte';
  import Inbox from './Inbox.svelte';

  const { forms }: { forms: ServiceForms } = $props();
  const { post, names, client } = $derived(forms);

  const name = $derived(names.from.trim());
  const statusText = $derived.by(() => {
    if (forms.waitingForToken)
      return client.offline ? 'Waiting for the PC…' : 'Waiting for the token…';
    if (forms.statusText !== null) return forms.statusText;
    return post.hasFailed(names)
      ? 'This post is not confirmed. Press Send again: it will not be sent twice.'
      : 'Receive takes the oldest post for your name off the queue.';
  });

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    void forms.send();
  }
</script>

<form class="stack" {onsubmit}>
  <div class="row even">
    <Field label="Your name">
      {#snippet children(id)}<input
          {id}
          required
          maxlength={MAX_NAME_LENGTH}
          bind:value={() => names.from, (from) => forms.setName('from', from)}
        />{/snippet}
    </Field>
    <Field label="To">
      {#snippet children(id)}<input
          {id}
          required
          maxlength={MAX_NAME_LENGTH}
          bind:value={() => names.to, (to) => forms.setName('to', to)}
        />{/snippet}
    </Field>
  </div>
  <Field label="Text">
    {#snippet children(id)}<input
        {id}
        required
        maxlength={MAX_TEXT_LENGTH}
        autocomplete="off"
        readonly={post.sending}
        bind:value={post.text}
      />{/snippet}
  </Field>
  <div class="row even">
    <button class="primary">Send</button>
    <button type="button" onclick={() => forms.receive()}>Receive</button>
  </div>
</form>
<p class="hint" aria-live="polite">{statusText}</p>

{#if name !== ''}
  {#key JSON.stringify([name, client.state?.labKey])}<Inbox {forms} {name} />{/key}
{/if}
