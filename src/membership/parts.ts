import { Signal } from '../base/signal';
import type { DatagramOf } from '../protocol/datagrams';
import type { Epoch, Gossip } from '../protocol/gossip';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import { FirewallTraversal } from '../transport/firewall-traversal';
import { Router } from '../transport/router';
import { DatagramSender, type NodeState } from './datagram-sender';
import { FailureDetector } from './failure-detector';
import { FaultFilter } from './fault-filter';
import { JoinProber } from './join-prober';
import { MemberList, type Peer } from './member-list';
import { PartialPartitionDetector } from './partial-partition-detector';
import { ProbeScheduler } from './probe-scheduler';
import { RelaySelector } from './relay-selector';
import { SharedAddresses } from './shared-addresses';
import { Sleep } from './sleep';

/** The parts of membership, wired together, and the events that they raise. */
export class MembershipParts {
  readonly traversal: FirewallTraversal;
  readonly router: Router;
  readonly memberList: MemberList;
  readonly faults: FaultFilter;
  readonly sender: DatagramSender;
  readonly sleep: Sleep;
  readonly detector: FailureDetector;
  readonly joinProber: JoinProber;
  readonly probeScheduler: ProbeScheduler;
  readonly partialPartitions: PartialPartitionDetector;
  readonly sharedAddresses: SharedAddresses;
  readonly relays: RelaySelector;

  readonly gossip = new Signal<{ peer: Peer; gossip: Gossip }>();
  /** A member had evicted this node for a while, so frames between the two were lost. */
  readonly evictedBy = new Signal<Peer>();
  /** An older node that still answers has this node's id. */
  readonly idTaken = new Signal<Profile>();
  /** A node that an injected fault hides is still running, and holds the lock. */
  readonly lockAnnounced = new Signal<{ peer: Peer; lockedAt: number }>();
  /** A member follows another leader than this node. `epoch` is missing if its probe had none. */
  readonly leaderDiffers = new Signal<{ peer: Peer; epoch: Epoch | undefined }>();
  /** A report of a leader came from a member, or from the other side of an injected partition. */
  readonly reported = new Signal<{ peer: Peer; datagram: DatagramOf<'report'> }>();

  constructor(
    readonly host: Host,
    self: Profile,
    readonly node: NodeState,
  ) {
    const { clock } = host;
    this.sharedAddresses = new SharedAddresses(host);
    this.traversal = new FirewallTraversal(host);
    this.router = new Router(host, this.traversal, {
      self: () => this.memberList.self.incarnation,
      fallbackRelay: (peer) => this.relays.fallbackFor(peer),
    });
    this.memberList = new MemberList(clock, this.router, self);
    this.faults = new FaultFilter(this.memberList);
    this.partialPartitions = new PartialPartitionDetector(
      clock,
      this.memberList,
      this.faults,
      this.sharedAddresses,
    );
    this.sender = new DatagramSender(clock, this.router, this.memberList, this.faults, node);
    this.sleep = new Sleep(host);
    const { memberList, sender, router, faults, sleep } = this;
    const { lag } = this.traversal;
    this.detector = new FailureDetector(
      clock,
      memberList,
      sender,
      lag,
      router,
      faults,
      sleep,
      node,
    );
    this.relays = new RelaySelector(this);
    this.joinProber = new JoinProber(clock, memberList, sender, lag, this.detector, this.relays);
    this.probeScheduler = new ProbeScheduler(clock, memberList, sender, this.detector);
  }
}
