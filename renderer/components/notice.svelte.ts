import { messageOf } from '../../src/base/errors';
import { capitalise } from '../../src/base/words';

/** A file's or a script's name keeps its case. */
const BEGINS_WITH_NAME = /^\S+[.-]\w/;

/** The latest refusal. It stays until it is dismissed, or something else succeeds. */
class Notice {
  text = $state<string | null>(null);

  async attempt(action: () => unknown): Promise<void> {
    try {
      await action();
      this.text = null;
    } catch (error) {
      const message = messageOf(error);
      this.text = BEGINS_WITH_NAME.test(message) ? message : capitalise(message);
    }
  }
}

export const notice = new Notice();
