import { messageOf } from '../../src/base/errors';
import { capitalise } from '../../src/base/words';

/** The latest refusal. It stays until it is dismissed, or something else succeeds. */
class Notice {
  text = $state<string | null>(null);

  async attempt(action: () => unknown): Promise<void> {
    try {
      await action();
      this.text = null;
    } catch (error) {
      this.text = capitalise(messageOf(error));
    }
  }
}

export const notice = new Notice();
