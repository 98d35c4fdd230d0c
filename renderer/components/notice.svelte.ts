import { messageOf } from '../../src/base/errors';
import { capitalise } from '../../src/base/words';

/** A message that begins with the name of a file or script is not capitalised. */
const BEGINS_WITH_NAME = /^\S+[.-]\w/;

/** The latest error message. It stays until it is dismissed or another action succeeds. */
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
