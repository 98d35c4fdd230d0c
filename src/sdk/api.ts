/** A node's id: a whole number from 1 to 2,147,483,647. */
export type Id = number;

/** Any plain JSON object with a `type`. */
export interface Message {
  type: string;
}

/** Everything that a node knows and can do. A node has no list of all ids. */
export interface Node<State = unknown, M extends Message = Message, Param extends string = string> {
  readonly id: Id;
  /** The number of nodes in this node's connected component. A fault can change it. */
  readonly size: number;
  /** Everything that this node remembers: plain data, first made by `init`. */
  state: State;
  readonly params: Readonly<Record<Param, number>>;
  /** The linked nodes. In a dynamic run, this includes those that are down. */
  readonly neighbours: readonly Id[];
  /** The weight of the link to a neighbour; 1 unless set. */
  weight(id: Id): number;

  /** Whether this node believes that a neighbour is alive. */
  isUp(id: Id): boolean;
  /** Whether this node joined a dynamic run that had already begun. */
  readonly late: boolean;
  /** 1 at first, and higher each time that `init` makes a new state, as after a restart. */
  readonly boot: number;

  /** On a ring, the successor. On a ring of one, this node itself. */
  readonly next: Id;
  /** On a ring, the predecessor. On a ring of one, this node itself. */
  readonly previous: Id;
  /** In a tree, the parent. Null at the root. */
  readonly parent: Id | null;
  readonly children: readonly Id[];
  /** In a hypercube, this node's position, from 0. */
  readonly address: number;
  /** In a hypercube, the node whose address differs in this bit, if there is one. */
  across(dimension: number): Id | null;

  /** Sends to a neighbour, or to this node itself. */
  send(to: Id, message: M): void;
  /** Sends to every neighbour that is up. */
  broadcast(message: M): void;
  /** Sends to any member, even if it is not a neighbour. */
  sendDirect(to: Id, message: M): void;
  /** Names the leader. */
  decide(leader: Id): void;
  /** Highlights the link to a neighbour. */
  mark(id: Id): void;
  /** Writes to the trace. */
  log(text: string): void;
  /** Calls `onTimer` after `ms`, replacing any timer of that name. */
  setTimer(name: string, ms: number): void;
  clearTimer(name: string): void;
  /** A seeded number from 0 up to, but not including, 1. */
  random(): number;
}

export type OverlayNeed = 'ring' | 'tree' | 'complete' | 'hypercube' | 'mesh' | 'any';

/** An election, as a state machine. Links are reliable and FIFO (first in, first out). */
export interface Algorithm<
  State = unknown,
  M extends Message = Message,
  Param extends string = string,
> {
  name: string;
  overlay: OverlayNeed;
  /** Who must win. Default: `any`. */
  elects?: 'highest' | 'lowest' | 'central' | 'any';
  /** True if it handles faults itself. Otherwise it is started again after each fault. */
  dynamic?: boolean;
  /** `all` if every node must start, whichever nodes are the initiators. */
  starts?: 'all';
  /** Named numbers with their defaults. Settings and scenarios override them. */
  params?: Record<Param, number>;

  init(node: Omit<Node<State, M, Param>, 'state'>): State;
  /** Called on an initiator, or a node that joins a dynamic run late. Messages may come first. */
  onStart(node: Node<State, M, Param>): void;
  /** Called for each message. If it returns a message, that goes to the sender's `onReply`. */
  onMessage(node: Node<State, M, Param>, from: Id, message: M): M | void;
  onReply?(node: Node<State, M, Param>, from: Id, reply: M): void;
  onTimer?(node: Node<State, M, Param>, name: string): void;
  onNeighbour?(node: Node<State, M, Param>, id: Id, up: boolean): void;
}
