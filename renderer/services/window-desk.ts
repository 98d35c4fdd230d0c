import { must } from '../../src/base/errors';
import type { Lab } from '../bridge/lab.svelte';
import type { Desk } from './desk';

export function windowDesk(lab: Lab): Desk {
  return {
    get state() {
      return lab.snapshot;
    },
    get offline() {
      return !lab.connected;
    },
    labKey: () => Promise.resolve(must(lab.snapshot).labKey),
    ask: (command) => lab.ask(command),
  };
}
