import type { ServiceCommand, ServiceSnapshot } from '../api/service-contract';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Links } from '../messaging/links';
import type { Rpc } from '../messaging/rpc';
import type { Chunk, Frame } from '../protocol/frames';
import type { Gossip } from '../protocol/gossip';
import type { Host } from '../protocol/host';
import { isSlowed } from '../protocol/settings';
import { AntiEntropy } from '../replication/anti-entropy';
import { ReplicatedSet } from '../replication/replicated-set';
import type { Elections } from '../runs/elections';
import { Board } from '../services/board';
import { Collection } from '../services/collection';
import type { Outcome, ServiceContext } from '../services/context';
import type { ManagedRing } from '../services/managed-ring';
import { PostOffice } from '../services/post-office';
import { RECORD_RULES } from '../services/record-rules';

/** How soon a write that the disk has refused is tried again. */
const FLUSH_MS = 1000;

export interface ServiceParts {
  host: Host;
  membership: Membership;
  links: Links;
  rpc: Rpc;
  elections: Elections;
  ring: ManagedRing;
  chunk: () => Chunk;
}

/** The services that use the elected leader, wired to the members and the links. */
export class Services {
  readonly changed = new Signal();
  readonly replicas;
  readonly collection: Collection;
  readonly board: Board;
  readonly postOffice: PostOffice;

  constructor(private readonly parts: ServiceParts) {
    const { host, membership, links, rpc, elections, ring, chunk } = parts;
    const context = contextOf(parts);
    const slowed = () => isSlowed(elections.view.settings);
    this.replicas = {
      board: new ReplicatedSet('board', host.store, RECORD_RULES),
      posts: new ReplicatedSet('posts', host.store, RECORD_RULES),
    };
    const replication = new AntiEntropy(rpc, this.replicas);
    this.board = new Board(context, this.replicas.board, replication);
    this.postOffice = new PostOffice(context, this.replicas.posts, replication);
    this.collection = new Collection({
      ...context,
      leader: () => (elections.electing && !slowed() ? null : elections.leader),
      component: () => elections.view.component,
      slowed,
      chunk,
    });

    elections.moved.on(() => this.#advance());
    // A node that is alone in a manual lab sees no new member or leader, so advance once at the
    // start.
    host.clock.after(0, () => this.#advance());
    links.frames.on(({ peer, frame }) => this.#receive(peer, frame));
    links.interrupted.on(({ profile }) => {
      this.collection.askAgain(profile.id);
      this.postOffice.token.lose();
      ring.askAgain();
    });
    // A member can leave and return before the next `advance`, and the token is still lost.
    membership.memberList.left.on(() => this.postOffice.token.drop());
    membership.gossip.on(({ peer, gossip }) => {
      this.board.observeTop(gossip.top);
      replication.compare(this.replicas.board, peer, gossip.board);
      replication.compare(this.replicas.posts, peer, gossip.posts);
      ring.compare(peer.profile.id, gossip.ring);
    });
    this.replicas.board.changed.on(() => this.changed.emit());
    this.replicas.posts.changed.on(() => this.changed.emit());
    this.postOffice.token.moved.on(() => this.changed.emit());
    host.clock.after(FLUSH_MS, () => this.#flush());
  }

  execute(command: ServiceCommand): unknown {
    const { board, postOffice } = this;
    switch (command.type) {
      case 'board':
        return board.entries(command.last);
      case 'board-page':
        return board.page(command.until);
      case 'received-posts':
        return postOffice.received(command.to, command.until);
      case 'clear-posts':
        return postOffice.clear(command.to, command.ids);
      case 'add-entry':
        return promised((outcome) => board.add(command.text, command.requestId, outcome));
      case 'send-post':
        return promised((outcome) => postOffice.send(command, command.requestId, outcome));
      case 'receive-post':
        return promised((outcome) => postOffice.receive(command.to, command.requestId, outcome));
    }
  }

  snapshot(): ServiceSnapshot {
    const { token } = this.postOffice;
    return {
      board: { sum: this.replicas.board.sum, unplaced: this.board.unplaced },
      posts: { sum: this.replicas.posts.sum },
      token: { holder: token.holder, ring: token.ring },
    };
  }

  gossip(): Pick<Gossip, 'board' | 'top' | 'posts'> {
    const { board, posts } = this.replicas;
    return { board: board.sum, top: board.top, posts: posts.sum };
  }

  /** Writes what arrived while the disk was full, and deletes what has expired. */
  #flush(): void {
    const { store, clock } = this.parts.host;
    store.retryWrites();
    const more = [this.replicas.board.flush(), this.replicas.posts.flush()].includes(true);
    clock.after(more ? 0 : FLUSH_MS, () => this.#flush());
  }

  #advance(): void {
    const { elections, ring } = this.parts;
    const { members, overlay, settings, self } = elections.settle();
    const position = (id: number) =>
      overlay.kind === 'ring' && overlay.order.includes(id)
        ? overlay.order.indexOf(id)
        : members.length;
    this.collection.advance();
    this.board.advance();
    this.postOffice.token.advance(members.toSorted((a, b) => position(a.id) - position(b.id)));
    const participants =
      settings.overlay === 'managed-ring' ? members.filter(({ observer }) => !observer) : [];
    ring.advance(participants, elections.leader === self.id && !elections.electing);
  }

  #receive(peer: Peer, frame: Frame): void {
    const { elections, ring } = this.parts;
    switch (frame.type) {
      case 'DataRequest':
      case 'DataChunk':
      case 'CompleteData':
        elections.settle();
        return this.collection.receive(peer.profile.id, frame);
      case 'TOKEN':
      case 'TOKEN_ACK':
      case 'TOKEN_WANTED':
      case 'TOKEN_LOST':
      case 'TOKEN_HERE':
        return this.postOffice.token.receive(peer, frame);
      case 'JOIN':
      case 'SUCCESSOR':
      case 'SUCCESSOR_REQUEST':
      case 'ring':
        this.#advance();
        return ring.receive(peer.profile.id, frame);
    }
  }
}

function promised(start: (outcome: Outcome<unknown>) => void): Promise<unknown> {
  return new Promise((resolve, reject) => start({ resolve, reject }));
}

function contextOf({ host, membership, links, elections }: ServiceParts): ServiceContext {
  const { memberList } = membership;
  const inFirstComponent = () => elections.view.component[0] === elections.view.lowestIds[0];
  return {
    host,
    memberList,
    leader: () => elections.leader,
    inCharge: () => elections.leader === memberList.self.id && inFirstComponent(),
    towardsCharge() {
      const leader = inFirstComponent() && memberList.member(elections.leader ?? 0);
      return leader ? [leader] : memberList.living;
    },
    seekLeader: () => elections.seekLeader(),
    send: (to, frame) => links.sendTo(to, frame),
  };
}
