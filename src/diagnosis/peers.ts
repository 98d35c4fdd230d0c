// Why nodes of one lab cannot reach each other, in words.
import { ascending, type Id } from '../base/id';
import { list, nodes } from '../base/words';
import type { Address, Profile } from '../protocol/profile';
import { firewallAdvice, MAX_NAMED, type Finding } from './finding';

/** What a node knows from talking to the other nodes of its lab. */
export interface Connectivity {
  answering: Address[];
  inbound: 'open' | 'blocked' | null;
  /** An injected fault hides other nodes from this one, so the network is not to blame. */
  injected: boolean;
  /** The profile of this node, and then those of the nodes that answer it. */
  profiles: Pick<Profile, 'id' | 'unreached' | 'aside' | 'firewalled' | 'noConnections'>[];
  /** The nodes whose datagrams arrive, but with which no connection opens. */
  unconnectable?: Id[];
  /** The addresses that two PCs use at once. */
  shared?: { own: Address | undefined; others: Address[] };
  /** The nodes that this one reaches through a relay, and the id of that relay. */
  relayed?: { id: Id; through: Id }[];
  /** The nodes that have recently used this one as their relay. */
  relaysFor?: Id[];
}

type Facts = Connectivity & { port: number };

export const PEER_RULES = [sharedAddress, inbound, noConnections, unreachable];

function sharedAddress({ shared }: Facts): Finding | undefined {
  const hosts = [...new Set(shared?.others.map(({ host }) => host))].sort().slice(0, MAX_NAMED);
  if (!shared?.own && hosts.length === 0) return;
  const addresses = hosts.length === 1 ? 'the address' : 'each of the addresses';
  return {
    kind: 'shared-address',
    serious: true,
    message: shared?.own
      ? `This PC and another one both use the address ${shared.own.host}, so neither can take part.`
      : `Two PCs use ${addresses} ${list(hosts)}. The lab goes on without them.`,
    remedy: 'Give one of the two PCs another IP address, or let it get one by DHCP.',
  };
}

function inbound(facts: Facts): Finding | undefined {
  if (facts.inbound !== 'blocked') return;
  return {
    kind: 'inbound-blocked',
    serious: true,
    message:
      'A firewall blocks inbound connections to this PC. It takes part over those that it dials. It reaches other such PCs through a relay, so one PC of the lab must accept connections.',
    remedy: `Ask an administrator to ${firewallAdvice(facts)}.`,
  };
}

function noConnections(facts: Facts): Finding | undefined {
  const { profiles, unconnectable = [] } = facts;
  const aside = profiles.filter((profile) => profile.noConnections).map(({ id }) => id);
  const others = ascending(new Set([...aside, ...unconnectable]));
  if (others.length === 0) return;
  const own = profiles[0]?.noConnections;
  const whom = own ? 'any other PC of the lab' : nodes(others);
  return {
    kind: 'no-connections',
    serious: true,
    message: `UDP datagrams arrive, but no TCP connection opens between this PC and ${whom}, in either direction.`,
    remedy: `On ${own ? 'this PC or on the others' : `the PC of ${whom}`}, ${firewallAdvice(facts)}. Check also that outbound TCP is allowed.`,
  };
}

function unreachable(facts: Facts): Finding | undefined {
  const { profiles } = facts;
  const pairs = profiles.flatMap(({ id, unreached }) =>
    unreached.map((other) => ascending([id, other]).join(' and ')),
  );
  if (pairs.length === 0) return;
  const where = (flag: 'aside' | 'firewalled'): Id[] =>
    ascending(profiles.filter((profile) => profile[flag]).map(({ id }) => id));
  const [aside, firewalled] = [where('aside'), where('firewalled')];
  const distinct = [...new Set(pairs)].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const rest = distinct.length - MAX_NAMED;
  const named = distinct.slice(0, MAX_NAMED).join('; ') + (rest > 0 ? `; ${rest} more pairs` : '');
  return {
    kind: 'unreachable',
    serious: true,
    message:
      `Nodes ${named} cannot reach each other.` +
      (aside.length > 0 ? ` The lab goes on without ${nodes(aside)}.` : ''),
    remedy:
      firewalled.length > 0
        ? `On the PC of ${nodes(firewalled)}, ${firewallAdvice(facts)}.`
        : `Traffic between them is dropped in at least one direction. Check their cables and routes, and on both ${firewallAdvice(facts)}.`,
  };
}
