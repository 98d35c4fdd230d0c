import { expect } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { NodeProcess } from '../../support/processes';

export const ELECTRON = inCheckout('test/support/electron-executable.js');
export const SHELL = inCheckout('dist/electron-main.js');

/** The built desktop shell in a process of its own, driven as its page would drive it. */
export class DesktopProcess extends NodeProcess {
  #serials = 0;

  constructor(args, options = {}) {
    super(args, { program: [process.execPath, ELECTRON, SHELL, '--'], command: [], ...options });
  }

  async ready() {
    await super.ready();
    await expect.poll(() => this.snapshot, { timeout: 60_000 }).toBeDefined();
    return this;
  }

  /** The latest one that the page was sent. */
  get snapshot() {
    return this.all('update').findLast(({ type }) => type === 'snapshot')?.snapshot;
  }

  /** See the actions in electron-executable.js. */
  act(name, value) {
    this.type(JSON.stringify([name, value]));
  }

  async execute(command) {
    const serial = ++this.#serials;
    this.act('request', { serial, command });
    const answer = () => this.all('update').find((update) => update.serial === serial);
    await expect.poll(answer).toBeDefined();
    if (answer().type === 'error') throw new Error(answer().message);
    return answer().result;
  }
}
