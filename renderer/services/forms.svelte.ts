import { PAGE_SIZE } from '../../src/protocol/limits';
import { notice } from '../components/notice.svelte';
import { recall, remember } from './browser-storage';
import type { Desk } from './desk';
import { Draft, newRequestId } from './draft.svelte';
import { forgetOldPosts } from './old-inbox';
import { timeOf } from './time';

/** What the user has typed and asked for. It outlasts a visit to another tab or screen. */
export class Forms {
  readonly entry: Draft;
  readonly post: Draft;
  waitingForToken = $state(false);
  /** Rises when a request ends, so that the lists are read again at once. */
  ended = $state(0);
  #news = $state.raw<{ text: string; labKey: string } | null>(null);
  #names = $state.raw(
    recall('sessionStorage', 'names', { from: recall('localStorage', 'name', ''), to: '' }),
  );

  constructor(readonly desk: Desk) {
    this.entry = new Draft('entry', desk);
    this.post = new Draft('post', desk);
  }

  /** What became of the latest Send or Receive in this lab. */
  get news(): string | null {
    return this.#news && this.#news.labKey === this.desk.state?.labKey ? this.#news.text : null;
  }

  get names(): { from: string; to: string } {
    return this.#names;
  }

  setName(field: 'from' | 'to', name: string): void {
    this.#names = { ...this.#names, [field]: name };
    remember('sessionStorage', 'names', this.#names);
    this.#news = null;
  }

  async add(): Promise<void> {
    if (this.entry.sending) return;
    await this.#attempt(() =>
      this.entry.send({}, (write) => this.desk.ask({ type: 'add-entry', ...write })),
    );
  }

  send(): Promise<void> {
    return this.#withToken(async () => {
      const { names } = this;
      if (names.to.trim() === '') throw new Error('type whom the post is for');
      const isRepeat = this.post.hasFailed(names);
      const { to, at } = await this.post.send(names, (write) =>
        this.desk.ask({ type: 'send-post', ...names, ...write }),
      );
      // An earlier attempt may have queued it, and it may have been received since.
      return `Your post to ${to} ${isRepeat ? `was queued once, on ${timeOf(at)}` : 'is queued'}.`;
    });
  }

  /** Each press is a new request. If its answer is lost, the node still lists the post as received. */
  receive(): Promise<void> {
    return this.#withToken(async () => {
      const to = this.names.from;
      const write = { requestId: newRequestId(), labKey: await this.desk.labKey() };
      const post = await this.desk.ask({ type: 'receive-post', to, ...write });
      return post ? `A post from ${post.from} has come.` : `Nothing is waiting for ${to}.`;
    });
  }

  clear(to: string, ids: string[]): Promise<void> {
    return this.#attempt(async () => {
      const labKey = await this.desk.labKey();
      // With the posts that only this browser has, there may be more than one request can name.
      for (let at = 0; at < ids.length; at += PAGE_SIZE)
        await this.desk.ask({
          type: 'clear-posts',
          to,
          ids: ids.slice(at, at + PAGE_SIZE),
          labKey,
        });
      forgetOldPosts(ids);
      this.#news = null;
    });
  }

  async #withToken(action: () => Promise<string>): Promise<void> {
    if (this.waitingForToken) return;
    this.waitingForToken = true;
    this.#news = null;
    await this.#attempt(async () => {
      if (this.names.from.trim() === '') throw new Error('type your name first');
      remember('localStorage', 'name', this.names.from);
      const labKey = await this.desk.labKey();
      this.#news = { text: await action(), labKey };
    });
    this.waitingForToken = false;
  }

  async #attempt(action: () => Promise<unknown>): Promise<void> {
    await notice.attempt(action);
    this.ended++;
  }
}
