import { setTimeout as sleep } from 'node:timers/promises';
import { BoundedMap } from '../base/bounded-map';
import { UserError } from '../base/errors';
import type { Options } from '../config/options';
import type { Survey } from '../diagnosis/network';
import type { Connectivity } from '../diagnosis/peers';
import { Contacts } from '../platform/discovery/contacts';
import { PeerDiscovery } from '../platform/discovery/peer-discovery';
import { Adapters } from '../platform/net/adapters';
import { credentialsOf } from '../platform/net/envelope';
import { Sockets } from '../platform/net/sockets';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { FirewallTraversal } from '../transport/firewall-traversal';
import { RealClock } from './real-node';

/** The time between tests. Shorter would end the checks little sooner, and send more. */
const ROUND_MS = 300;

/** The search may take 3 s, and detecting a firewall 3 s more. This leaves a margin. */
const MAX_ROUNDS = 30;

/** Looks at the network as a node would, but never joins, so that the lab holds no election. */
export async function runDoctorChecks(
  options: Options,
  warn: (message: string) => void,
): Promise<{ survey: Survey; company: Connectivity }> {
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
  const traversal = new FirewallTraversal({ clock, network: sockets });
  const contacts = new Contacts();
  const discovery = new PeerDiscovery(lab, sockets, adapters, contacts, options.mdns !== false);
  const found = new BoundedMap<string, Address>(8 * MAX_MEMBERS);
  const answering = new BoundedMap<string, Address>(MAX_MEMBERS);
  discovery.found.on(({ address }) => found.set(addressText(address), address));
  traversal.tested.on((address) => answering.set(addressText(address), address));
  traversal.accepted.on(({ connection }) => connection.close());
  contacts.trouble.on(warn);
  for (const contact of options.peer ?? []) contacts.add(contact);

  discovery.start();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await sleep(ROUND_MS);
    const alone = [...answering.values()].every(isLoopback);
    adapters.refresh();
    discovery.poll(alone);
    if (discovery.survey().searched && (alone || traversal.inbound !== null)) break;
    for (const [key, address] of found)
      if (!answering.has(key) || traversal.inbound === null) traversal.testFirewall(address);
  }

  await Promise.all([...answering.values()].map(({ host }) => sockets.paths.test(host)));

  const survey = discovery.survey();
  clock.stop();
  contacts.close();
  discovery.close();
  await sockets.close();
  return {
    survey,
    company: {
      answering: [...answering.values()],
      inbound: traversal.inbound,
      injected: false,
      profiles: [],
    },
  };
}
