// Why this PC does not see the others, in words. The doctor, the window and the log use it.
import { ascending } from '../base/id';
import { capitalise, count, list } from '../base/words';
import { PROTOCOL_VERSION, type Stranger } from '../protocol/mismatch';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import { firewallAdvice, MAX_NAMED, type Finding } from './finding';
import { PEER_RULES, type Connectivity } from './peers';
import { isLinkLocal } from './subnet';

export interface NearbyLab {
  name: string;
  /** It has a passphrase. */
  sealed: boolean;
  pcs: number;
}

/** What can be seen of the network without joining the lab. */
export interface Survey {
  lab: string;
  sealed: boolean;
  port: number;
  /** The operating system, as Node names it. */
  platform: string;
  /** The one that most likely leads to the room comes first. */
  adapters: { name: string; address: string }[];
  keptTo: string | null;
  /** The user has kept the node to loopback. */
  confined: boolean;
  /** The search has gone on for long enough that silence means something. */
  searched: boolean;
  /** Whom mDNS hears. */
  discovery: 'off' | 'nothing' | 'itself' | 'others';
  mdnsTrouble: string | null;
  /** The nodes that announce this lab's name by mDNS. `labs` are the other labs that do so. */
  announced: Address[];
  labs: NearbyLab[];
  /**
   * This lab's nodes that are heard with no router in between, but share no subnet with this PC.
   * One node may have several addresses. `overdue` means that it has had time to answer.
   */
  otherSubnets: { instance: string; address: Address; overdue: boolean }[];
  /** The hosts that answer small packets from this PC, and no full-size ones. */
  blackHoles: string[];
  contacts: Address[];
  strangers: Stranger[];
}

type Facts = Survey & Connectivity & { alone: boolean };

export function diagnose(survey: Survey, company: Connectivity): Finding[] {
  const members = new Set(company.answering.map(addressText));
  const facts = {
    ...survey,
    ...company,
    strangers: survey.strangers.filter(({ address }) => !members.has(addressText(address))),
    alone:
      !company.injected &&
      company.answering.every((address) => isLoopback(address) && !survey.confined),
  };
  // When answers cannot find their way back, it only looks as if a firewall dropped them.
  const reachability = facts.alone && subnet(facts) ? [] : [...PEER_RULES, multicast];
  const found = [adapter, version, passphrase, lab, subnet, blackHole, ...reachability].flatMap(
    (rule) => rule(facts) ?? [],
  );
  return found.length > 0 || !facts.alone || !facts.searched ? found : [silence(facts)];
}

function shortList(items: readonly string[]): string {
  const rest = items.length - MAX_NAMED;
  return list(rest > 0 ? [...items.slice(0, MAX_NAMED), `${rest} more`] : items);
}

function nodesAt(addresses: readonly Address[]): string {
  const subject = addresses.length === 1 ? 'The node at' : 'The nodes at';
  return `${subject} ${shortList(addresses.map(addressText))}`;
}

function nodesHave(others: readonly Stranger[]): string {
  return `${nodesAt(others.map(({ address }) => address))} ${others.length === 1 ? 'has' : 'have'}`;
}

/** Without this permission, macOS lets a program neither send to the LAN nor hear its multicast. */
function macPermissionAdvice({ platform, alone }: Facts): string {
  return platform === 'darwin' && alone
    ? 'First allow Ringleader, or the terminal that starts it, under System Settings > Privacy & Security > Local Network, and start it again. '
    : '';
}

function adapter({ adapters, keptTo, confined }: Facts): Finding | undefined {
  if (adapters.length > 0 || confined) return;
  return {
    kind: 'no-adapter',
    serious: keptTo !== null,
    message:
      keptTo === null
        ? 'No network adapter is connected, so only nodes on this PC can join.'
        : `The network adapter ${keptTo} is not connected, so only nodes on this PC can join.`,
    remedy: 'Plug in a cable or join the Wi-Fi. A running node then finds the lab by itself.',
  };
}

function version({ strangers }: Facts): Finding | undefined {
  const others = strangers.filter((one) => one.differs === 'version');
  if (others.length === 0) return;
  const versions = ascending(new Set(others.map((one) => one.version)));
  return {
    kind: 'wrong-version',
    serious: true,
    message: `${nodesHave(others)} protocol version ${list(versions, 'or')}, and this PC has version ${PROTOCOL_VERSION}.`,
    remedy: `Install the same release of Ringleader everywhere: update ${versions.some((one) => one > PROTOCOL_VERSION) ? 'this PC' : 'the older one'}.`,
  };
}

function passphrase({ strangers, sealed }: Facts): Finding | undefined {
  const others = strangers.filter((one) => one.differs === 'passphrase');
  if (others.length === 0) return;
  const theirs = !sealed
    ? 'a passphrase, and this PC has none'
    : others.some((one) => one.sealed)
      ? 'another passphrase than this PC'
      : 'no passphrase, and this PC has one';
  return {
    kind: 'wrong-passphrase',
    serious: true,
    message: `${nodesHave(others)} ${theirs}.`,
    remedy: 'Give every PC the same passphrase, on the Network screen or in RINGLEADER_PASSPHRASE.',
  };
}

function lab({ lab: own, labs, strangers, contacts, alone, searched }: Facts): Finding | undefined {
  const named = new Set(contacts.map(addressText));
  const elsewhere = strangers.filter(
    ({ differs, address }) => differs === 'lab' && named.has(addressText(address)),
  );
  const nearby = labs.map(({ name, pcs }) => `"${name}" (${count(pcs, 'PC')})`);
  if (elsewhere.length === 0 && !(alone && searched && nearby.length > 0)) return;
  return {
    kind: 'wrong-lab',
    serious: alone && elsewhere.length > 0,
    message:
      (elsewhere.length > 0
        ? `${nodesHave(elsewhere)} another lab name than "${own}".`
        : `No other PC is in the lab "${own}".`) +
      (nearby.length > 0 ? ` Nearby: ${shortList(nearby)}.` : ''),
    remedy: 'Join the same lab, on the Network screen or with --lab.',
  };
}

/** This PC's address, if it got no DHCP lease. */
function unleased({ adapters: [first] }: Facts): string | null {
  return first && isLinkLocal(first.address) ? first.address : null;
}

const LEASE_ADVICE = 'connect it again, or ask an administrator why DHCP does not answer it';

function subnet(facts: Facts): Finding | undefined {
  const { otherSubnets, answering, strangers, alone, searched, injected } = facts;
  if (injected || !searched) return;
  const heard = new Set(
    [...answering, ...strangers.map(({ address }) => address)].map(addressText),
  );
  const reached = otherSubnets.filter(({ address }) => heard.has(addressText(address)));
  const silent = otherSubnets.filter(
    ({ instance, overdue }) =>
      (overdue || alone) && !reached.some((one) => one.instance === instance),
  );
  const finding = (
    these: typeof silent,
    say: (nodes: string) => string,
    remedy: string,
  ): Finding => {
    const addresses = these.map(({ address }) => address);
    const are =
      these.length === 1 ? 'is on another subnet, and does' : 'are on another subnet, and do';
    return {
      kind: 'other-subnet',
      serious: these.some(({ overdue }) => overdue),
      message: say(`${nodesAt(addresses)} ${are} not answer.`),
      remedy,
    };
  };

  const own = unleased(facts);
  if (own && silent.length > 0)
    return finding(
      silent,
      (nodes) => `This PC got no DHCP lease, so it gave itself the address ${own}. ${nodes}`,
      `Check this PC's cable or Wi-Fi, and ${LEASE_ADVICE}.`,
    );
  const linkLocal = silent.filter(({ address }) => isLinkLocal(address.host));
  if (linkLocal.length > 0)
    return finding(
      linkLocal,
      (nodes) => `${nodes} An address that begins with 169.254 means that a PC got no DHCP lease.`,
      `Check that PC's cable or Wi-Fi, and ${LEASE_ADVICE}.`,
    );
  // A router may well join two subnets, so this is only a suspicion, for a PC that reaches nobody.
  if (alone && silent.length > 0 && reached.length === 0)
    return finding(
      silent,
      (nodes) => nodes,
      `Give the PCs addresses in one subnet. If a router joins the two subnets, ${firewallAdvice(facts)}.`,
    );
}

function blackHole({ blackHoles }: Facts): Finding | undefined {
  if (blackHoles.length === 0) return;
  return {
    kind: 'stalled-link',
    serious: true,
    message: `Full-size packets from this PC to ${shortList(blackHoles)} are lost, but small ones arrive. That stalls a connection, so Ringleader sends small packets there, which is slower.`,
    remedy:
      'A switch port, an adapter or a tunnel on the way has an MTU (largest packet size) below 1,500 bytes. Try another port, or ask an administrator to give them all the same MTU.',
  };
}

function multicast(facts: Facts): Finding | undefined {
  const { discovery, mdnsTrouble, adapters, alone, searched } = facts;
  const remedy = `${macPermissionAdvice(facts)}${alone ? 'Name' : 'All works, as long as you name'} any one PC of the lab, on the Network screen or with --peer, or give a node list with --list.`;
  const blocked = (serious: boolean, cause: string): Finding => ({
    kind: 'multicast-blocked',
    serious,
    message: `${capitalise(cause)}, so other PCs cannot be discovered.`,
    remedy,
  });
  if (mdnsTrouble !== null) return blocked(true, `the mDNS port 5353 ${mdnsTrouble}`);
  if (!searched || adapters.length === 0 || facts.inbound === 'blocked') return;
  // Wait for the firewall test, which may show that more than multicast is blocked.
  if (!alone && facts.inbound === null) return;
  if (discovery === 'nothing') return blocked(alone, 'multicast is blocked on this PC');
  if (discovery === 'itself' && !alone)
    return blocked(false, 'multicast is blocked on this network, or the others have mDNS off');
}

function silence(facts: Facts): Finding {
  const { announced, contacts, discovery, answering, port } = facts;
  const known = new Set([...answering, { host: '127.0.0.1', port }].map(addressText));
  const silent = new Map([...announced, ...contacts].map((one) => [addressText(one), one]));
  for (const address of known) silent.delete(address);
  const own = unleased(facts);
  const noLease = own ? ` This PC got no DHCP lease, so it gave itself the address ${own}.` : '';
  const outside = [...silent.values()].filter((one) => !isLinkLocal(one.host) && !isLoopback(one));
  if (own && outside.length > 0) {
    return {
      kind: 'other-subnet',
      serious: false,
      message: `${nodesAt(outside)} did not answer.${noLease} That is on another subnet.`,
      remedy: `Check this PC's cable or Wi-Fi, and ${LEASE_ADVICE}.`,
    };
  }
  if (silent.size > 0) {
    return {
      kind: 'no-answer',
      serious: false,
      message: `${nodesAt([...silent.values()])} did not answer.`,
      remedy: `${macPermissionAdvice(facts)}Check that Ringleader is running there. If so, on either PC ${firewallAdvice(facts)}.`,
    };
  }
  return {
    kind: 'alone',
    serious: false,
    message:
      (discovery === 'off'
        ? 'No other PC is known: discovery is off, and no peer is named.'
        : 'No other PC has been heard.') + noLease,
    remedy: `${macPermissionAdvice(facts)}If one is running Ringleader, ${discovery === 'off' ? '' : 'the network blocks multicast: '}name it on the Network screen or with --peer.`,
  };
}
