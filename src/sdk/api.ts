/** A node's id: a whole number from 1 to 2,147,483,647. */
export type Id = number;

/** Any plain JSON object with a `type`. */
export interface Message {
  type: string;
}

/** All that a node knows and can do. There is no list of all ids. */
export interface Node<State = unknown, M extends Message = Message, Param extends string = string> {
  readonly id: Id;
  /** How many nodes its connected overlay has. */
  readonly size: number;
  /** This node's own memory: plain JSON, made by `init`. */
  state: State;
  readonly params: Readonly<Record<Param, number>>;
  /** In a dynamic run this includes neighbours that are down. */
  readonly neighbours: readonly Id[];
  /** The weight of the link to a neighbour; 1 unless set. */
  weight(id: Id): number;

  /** Whether a neighbour is believed alive. */
  isUp(id: Id): boolean;
  /** Whether this node joined a dynamic run that was under way. */
  readonly late: boolean;
  /** Rises each time this node's state is made anew. */
  readonly boot: number;

  /** On a ring, the successor. A lone node is its own. */
  readonly next: Id;
  /** On a ring, the predecessor. A lone node is its own. */
  readonly previous: Id;
  /** In a tree; null at the root. */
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
  /** Sends to any member, across the overlay. */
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

/** An election, as a state machine. Links are reliable and deliver in order. */
export interface Algorithm<
  State = unknown,
  M extends Message = Message,
  Param extends string = string,
> {
  name: string;
  overlay: OverlayNeed;
  /** Who must win. Default: `any`. */
  elects?: 'highest' | 'lowest' | 'central' | 'any';
  /** True if it handles failures itself. Otherwise it starts afresh after each. */
  dynamic?: boolean;
  /** `all` if every node must start, whatever the initiators. */
  starts?: 'all';
  /** Named numbers with their defaults. Settings and scenarios override them. */
  params?: Record<Param, number>;

  init(node: Omit<Node<State, M, Param>, 'state'>): State;
  /** This node is an initiator, or joins a dynamic run late. It may have had messages already. */
  onStart(node: Node<State, M, Param>): void;
  /** A message that it returns travels back to the sender's `onReply`. */
  onMessage(node: Node<State, M, Param>, from: Id, message: M): M | void;
  onReply?(node: Node<State, M, Param>, from: Id, reply: M): void;
  onTimer?(node: Node<State, M, Param>, name: string): void;
  onNeighbour?(node: Node<State, M, Param>, id: Id, up: boolean): void;
}
