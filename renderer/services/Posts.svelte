<script lang="ts">
  import { MAX_NAME_LENGTH, MAX_TEXT_LENGTH } from '../../src/protocol/limits';
  import type { ShownPost } from '../../src/services/post-office';
  import Field from '../components/Field.svelte';
  import { notice } from '../components/notice.svelte';
  import { Errand, recall, remember, type Desk } from './desk';

  const { desk }: { desk: Desk } = $props();

  const MAX_KEPT = 200;
  const sending = new Errand('send');
  const receiving = new Errand('receive');

  let from = $state(recall('name', ''));
  let to = $state('');
  let text = $state('');
  let news = $state('');
  let busy = $state(false);
  let inbox = $state.raw(recall<ShownPost[]>('inbox', []));

  async function withToken(action: () => Promise<string>) {
    if (busy) return;
    busy = true;
    news = 'Waiting for the token…';
    let outcome = '';
    await notice.attempt(async () => {
      if (from.trim() === '') throw new Error('type your name first');
      remember('name', from);
      outcome = await action();
    });
    news = outcome;
    busy = false;
  }

  async function send() {
    const letter = { from, to, text };
    await sending.run(letter, (requestId) => desk.send(letter, requestId));
    text = '';
    return `Your post to ${letter.to} is queued.`;
  }

  function receive() {
    // It is kept before the errand ends, so that a reload in between cannot lose it.
    return receiving.run(from, async (requestId) => {
      const post = await desk.receive(from, requestId);
      if (!post) return `Nothing is waiting for ${from}.`;
      inbox = [post, ...inbox.filter(({ id }) => id !== post.id)].slice(0, MAX_KEPT);
      remember('inbox', inbox);
      return `A post from ${post.from} has come.`;
    });
  }

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    void withToken(send);
  }
</script>

<form class="stack" {onsubmit}>
  <div class="row even">
    <Field label="Your name">
      {#snippet children(id)}<input
          {id}
          required
          maxlength={MAX_NAME_LENGTH}
          bind:value={from}
        />{/snippet}
    </Field>
    <Field label="To">
      {#snippet children(id)}<input
          {id}
          required
          maxlength={MAX_NAME_LENGTH}
          bind:value={to}
        />{/snippet}
    </Field>
  </div>
  <Field label="Text">
    {#snippet children(id)}<input
        {id}
        required
        maxlength={MAX_TEXT_LENGTH}
        autocomplete="off"
        readonly={busy}
        bind:value={text}
      />{/snippet}
  </Field>
  <div class="row even">
    <button class="primary">Send</button>
    <button type="button" onclick={() => withToken(receive)}>Receive</button>
  </div>
</form>
<p class="hint" aria-live="polite">
  {news || 'Receive takes the oldest post for your name off the queue.'}
</p>

{#if inbox.length > 0}
  <ol class="notes" aria-label="Posts received, the latest first">
    {#each inbox as post (post.id)}
      <li>
        <p class="hint">From {post.from} to {post.to}</p>
        <p>{post.text}</p>
      </li>
    {/each}
  </ol>
{/if}
