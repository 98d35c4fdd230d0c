import { setTimeout as sleep } from 'node:timers/promises';
import { BoundedMap } from '../base/bounded-map';
import { UserError } from '../base/errors';
import type { Options } from '../config/options';
import type { Company, Survey } from '../diagnosis/network';
import { Contacts } from '../platform/discovery/contacts';
import { PeerDiscovery } from '../platform/discovery/peer-discovery';
import { Adapters } from '../platform/net/adapters';
import { credentialsOf } from '../platform/net/envelope';
import { Sockets } from '../platform/net/sockets';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { FirewallTraversal } from '../transport/firewall-traversal';
import { RealClock } from './real-node';

const ROUND_MS = 300;

/** A firewall takes 3 s to prove, after a search that may have taken as long. */
const MOST_ROUNDS = 30;

/** Looks at the network as a node would, but never joins, so that the lab holds no election. */
export async function runDoctorChecks(
  options: Options,
  warn: (message: string) => void,
): Promise<{ survey: Survey; company: Company }> {
  const adapters = new Adapters(options.interface);
  const lab = await credentialsOf(options.lab);
  const sockets = await Sockets.open({ port: options.port, lab, adapters }).catch(
    (error: unknown) => {
      // Most likely the node that the user is worried about is running.
      if (!(error instanceof UserError) || options.port === undefined) throw error;
      warn(`${error.message}, unless it is Ringleader that has it; another port is tested`);
      return Sockets.open({ lab, adapters });
    },
  );
  const clock = new RealClock();
  const reach = new FirewallTraversal({ clock, network: sockets });
  const contacts = new Contacts();
  const lookout = new PeerDiscovery(lab, sockets, adapters, contacts, options.mdns !== false);
  const found = new BoundedMap<string, Address>(8 * MAX_MEMBERS);
  const answering = new BoundedMap<string, Address>(MAX_MEMBERS);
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
