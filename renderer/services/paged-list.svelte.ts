import { untrack } from 'svelte';
import { messageOf } from '../../src/base/errors';
import type { Page } from '../../src/services/page';
import { NO_ANSWER, type ServiceClient } from './service-client';

const RETRY_MS = 2000;

/** One page of a list on the node, reloaded when the list changes. Create it in a component. */
export class PagedList<P extends Page<unknown>> {
  /** Null until the node has answered. That is not the same as an empty list. */
  page = $state.raw<P | null>(null);
  /** Where the wanted page ends. If it is undefined, the list follows its latest items. */
  until = $state<number | undefined>();
  #failure = $state<string | null>(null);
  #reading = false;
  #stale = false;
  #closed = false;
  #retry: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly client: () => ServiceClient,
    private readonly read: (until: number | undefined) => Promise<P>,
    version: () => unknown,
  ) {
    const wanted = $derived(JSON.stringify([version(), client().offline, this.until]));
    $effect(() => {
      if (wanted) untrack(() => void this.#refresh());
    });
    $effect(() => () => {
      this.#closed = true;
      clearTimeout(this.#retry);
    });
  }

  /** Why the page may be missing or out of date. */
  get error(): string | null {
    return this.#failure ?? (this.client().offline ? NO_ANSWER : null);
  }

  /** Only one read is under way at a time, and its answer is used however late it comes. */
  async #refresh(): Promise<void> {
    this.#stale = true;
    if (this.#reading) return;
    this.#reading = true;
    clearTimeout(this.#retry);
    while (this.#stale && !this.#closed) {
      this.#stale = false;
      try {
        this.page = await this.read(this.until);
        this.#failure = null;
      } catch (error) {
        this.#failure = messageOf(error);
      }
    }
    this.#reading = false;
    if (this.#failure !== null && !this.#closed)
      this.#retry = setTimeout(() => void this.#refresh(), RETRY_MS);
  }
}
