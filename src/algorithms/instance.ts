import type { Algorithm, Id, Message, Node } from './api';

/** A node's position in an overlay. */
export interface Place {
  id: Id;
  size: number;
  /** Each neighbour, with the weight of its link. */
  weights: ReadonlyMap<Id, number>;
  next: Id;
  previous: Id;
  parent: Id | null;
  children: readonly Id[];
  address: number;
  /** By dimension. */
  across: readonly (Id | null)[];
}

export interface Setup {
  place: Place;
  params: Readonly<Record<string, number>>;
  /** Neighbours that are down from the outset. They raise no event. */
  down: readonly Id[];
  late: boolean;
  boot: number;
}

/** Over a link, across the overlay, or back to whoever asked. */
export type Route = 'link' | 'direct' | 'reply';

export type Input =
  | { kind: 'start' }
  | { kind: 'receive'; from: Id; message: Message; route: Route; ref: string }
  | { kind: 'timer'; name: string }
  | { kind: 'neighbour'; id: Id; up: boolean };

/** What an algorithm does to the world: to the LAN, or to a simulation. */
export interface Effects {
  send(to: Id, message: Message, route: Route): void;
  decide(leader: Id): void;
  mark(id: Id): void;
  log(text: string): void;
  setTimer(name: string, ms: number): void;
  clearTimer(name: string): void;
  random(): number;
}

/** One algorithm on one node: an input goes in, effects come out. */
export class Instance implements Node {
  state: unknown;
  neighbours: readonly Id[];
  readonly params;
  readonly late;
  readonly boot;
  #place: Place;
  readonly #down: Set<Id>;
  /** Who sent the message being handled. It may be answered before its link is noticed. */
  #sender: Id | undefined;

  constructor(
    private readonly algorithm: Algorithm,
    setup: Setup,
    private readonly effects: Effects,
  ) {
    this.#place = setup.place;
    this.#down = new Set(setup.down);
    this.neighbours = [...setup.place.weights.keys()];
    this.params = setup.params;
    this.late = setup.late;
    this.boot = setup.boot;
    this.state = algorithm.init(this);
  }

  handle(input: Input): void {
    const { algorithm } = this;
    this.#sender = algorithm.dynamic && input.kind === 'receive' ? input.from : undefined;
    switch (input.kind) {
      case 'start':
        return algorithm.onStart(this);
      case 'timer':
        return algorithm.onTimer?.(this, input.name);
      case 'neighbour':
        if (input.up) this.#down.delete(input.id);
        else this.#down.add(input.id);
        return algorithm.onNeighbour?.(this, input.id, input.up);
      case 'receive': {
        if (input.route === 'reply') return algorithm.onReply?.(this, input.from, input.message);
        const reply = algorithm.onMessage(this, input.from, input.message);
        if (reply) this.effects.send(input.from, reply, 'reply');
      }
    }
  }

  /** Rewires a node in a dynamic run. It keeps its old neighbours; new ones begin as down. */
  move(place: Place): void {
    for (const id of place.weights.keys()) if (!this.#place.weights.has(id)) this.#down.add(id);
    this.#place = { ...place, weights: new Map([...this.#place.weights, ...place.weights]) };
    this.neighbours = [...this.#place.weights.keys()];
  }

  get id(): Id {
    return this.#place.id;
  }

  get size(): number {
    return this.#place.size;
  }

  get next(): Id {
    return this.#place.next;
  }

  get previous(): Id {
    return this.#place.previous;
  }

  get parent(): Id | null {
    return this.#place.parent;
  }

  get children(): readonly Id[] {
    return this.#place.children;
  }

  get address(): number {
    return this.#place.address;
  }

  across(dimension: number): Id | null {
    return this.#place.across[dimension] ?? null;
  }

  weight(id: Id): number {
    const weight = this.#place.weights.get(id);
    if (weight === undefined) throw new Error(`asked for the weight of ${id}, not a neighbour`);
    return weight;
  }

  isUp(id: Id): boolean {
    return this.#place.weights.has(id) && !this.#down.has(id);
  }

  send(to: Id, message: Message): void {
    if (!this.#place.weights.has(to) && to !== this.id && to !== this.#sender) {
      throw new Error(`sent ${message.type} to ${to}, which is not a neighbour`);
    }
    this.effects.send(to, message, 'link');
  }

  broadcast(message: Message): void {
    for (const id of this.neighbours)
      if (!this.#down.has(id)) this.effects.send(id, message, 'link');
  }

  sendDirect(to: Id, message: Message): void {
    this.effects.send(to, message, 'direct');
  }

  decide(leader: Id): void {
    this.effects.decide(leader);
  }

  mark(id: Id): void {
    this.effects.mark(id);
  }

  log(text: string): void {
    this.effects.log(text);
  }

  setTimer(name: string, ms: number): void {
    this.effects.setTimer(name, ms);
  }

  clearTimer(name: string): void {
    this.effects.clearTimer(name);
  }

  random(): number {
    return this.effects.random();
  }
}
