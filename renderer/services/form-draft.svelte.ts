import { readStored, writeStored } from '../components/browser-storage';
import type { ServiceClient } from './service-client';

interface Saved {
  text: string;
  /** The lab in which the user began to write. */
  labKey: string | null;
  /** The latest attempt to send it, until one succeeds. */
  attempt: { content: string; requestId: string } | null;
}

const BLANK: Saved = { text: '', labKey: null, attempt: null };

export function newRequestId(): string {
  // `randomUUID` needs HTTPS, which a classroom's PC does not have.
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}

/**
 * The text of an entry or a post, until the node accepts it. It survives a reload of the tab.
 *
 * The requestId is kept as long as the text stays in the form, so sending it again creates no
 * duplicate. The same words typed again, or in another tab, are a new request.
 */
export class FormDraft {
  sending = $state(false);
  #saved = $state.raw(BLANK);

  constructor(
    private readonly name: string,
    private readonly client: ServiceClient,
  ) {
    this.#saved = readStored('sessionStorage', name, BLANK);
  }

  get text(): string {
    return this.#saved.text;
  }

  set text(text: string) {
    const labKey = this.#saved.labKey ?? this.client.state?.labKey ?? null;
    this.#save(text === '' ? BLANK : { ...this.#saved, text, labKey });
  }

  /** Whether the text, with these other fields, has been sent without success. */
  hasFailed(fields: object = {}): boolean {
    return !this.sending && this.#saved.attempt?.content === this.#content(fields);
  }

  /** Empties the draft if `request` succeeds. */
  async send<T>(
    fields: object,
    request: (write: { text: string; requestId: string; labKey: string }) => Promise<T>,
  ): Promise<T> {
    const { text } = this;
    if (text.trim() === '') throw new Error('type some text first');
    const content = this.#content(fields);
    const { attempt } = this.#saved;
    const requestId = attempt?.content === content ? attempt.requestId : newRequestId();
    this.sending = true;
    try {
      const labKey = this.#saved.labKey ?? (await this.client.labKey());
      this.#save({ text, labKey, attempt: { content, requestId } });
      const result = await request({ text, requestId, labKey });
      this.#save(BLANK);
      return result;
    } catch (error) {
      // If the PC has changed lab, the error says so, and the next attempt goes to the new lab.
      const { state } = this.client;
      if (state && state.labKey !== this.#saved.labKey) this.#save({ ...BLANK, text });
      throw error;
    } finally {
      this.sending = false;
    }
  }

  #content(fields: object): string {
    return JSON.stringify([this.text, fields]);
  }

  #save(saved: Saved): void {
    this.#saved = saved;
    writeStored('sessionStorage', this.name, saved);
  }
}
