import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../base/errors';
import { Recent } from '../base/recent';
import type { Options } from '../config/options';
import { Adapters } from '../lan/adapters';
import { credentialsOf } from '../lan/envelope';
import { Sockets } from '../lan/sockets';
import { Reach } from '../membership/reach';
import type { Company, Survey } from '../node/diagnosis';
import { MAX_MEMBERS } from '../overlay/plan';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import { Contacts } from './contacts';
import { Lookout } from './lookout';
import { RealClock } from './real-node';

const ROUND_MS = 300;

/** A firewall takes 3 s to prove, after a search that may have taken as long. */
const MOST_ROUNDS = 30;

/** Looks at the network as a node would, but never joins, so that the lab holds no election. */
export async function examine(
  options: Options,
  warn: (message: string) => void,
): Promise<{ survey: Survey; company: Company }> {
  const adapters = new Adapters(options.interface);
  const lab = await credentialsOf(options.lab);
  const sockets = await Sockets.open({ port: options.port, lab, adapters }).catch(
    (error: unknown) => {
      // Most likely the node that the user is worried about is running.
      if (!(error instanceof Refusal) || options.port === undefined) throw error;
      warn(`${error.message}, unless it is Ringleader that has it; another port is tested`);
      return Sockets.open({ lab, adapters });
    },
  );
  const clock = new RealClock();
  const reach = new Reach({ clock, network: sockets });
  const contacts = new Contacts();
  const lookout = new Lookout(lab, sockets, adapters, contacts, options.mdns !== false);
  const found = new Recent<string, Address>(8 * MAX_MEMBERS);
  const answering = new Recent<string, Address>(MAX_MEMBERS);
  lookout.found.on(({ address }) => found.set(addressText(address), address));
  reach.tested.on((address) => answering.set(addressText(address), address));
  reach.accepted.on(({ connection }) => connection.close());
  contacts.trouble.on(warn);
  for (const contact of options.peer ?? []) contacts.add(contact);

  lookout.start();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    await sleep(ROUND_MS);
    const alone = [...answering.values()].every(isLoopback);
    adapters.refresh();
    lookout.look(alone);
    if (lookout.survey().searched && (alone || reach.inbound !== null)) break;
    for (const [key, address] of found)
      if (!answering.has(key) || reach.inbound === null) reach.test(address);
  }

  const survey = lookout.survey();
  clock.stop();
  contacts.close();
  lookout.close();
  await sockets.close();
  return {
    survey,
    company: {
      answering: [...answering.values()],
      inbound: reach.inbound,
      injected: false,
      profiles: [],
    },
  };
}
