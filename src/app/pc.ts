import { Contacts } from '../platform/discovery/contacts';
import { Adapters } from '../platform/net/adapters';
import { ThreadedScriptHost } from '../platform/sandbox/script-host';
import { Load } from '../platform/system/load';

export type Pc = ReturnType<typeof openPc>;

/** What all nodes of an application share. It is kept when the application moves to another lab. */
export function openPc(adapter: string | undefined, warn: (message: string) => void) {
  const adapters = new Adapters(adapter);
  const contacts = new Contacts();
  contacts.trouble.on(warn);
  return { adapters, contacts, load: new Load(), scripts: new ThreadedScriptHost(), warn };
}
