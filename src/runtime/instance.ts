import type { Algorithm, Id, Message, Node } from '../sdk/api';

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
  /** With the id and the boot, it decides the node's random numbers. */
  seed: number;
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
}

/** Rewires a node in a dynamic run. It keeps its old neighbours; new ones begin as down. */
export function rewired(setup: Setup, place: Place): Setup {
  const known = setup.place.weights;
  return {
    ...setup,
    place: { ...place, weights: new Map([...known, ...place.weights]) },
    down: [...setup.down, ...[...place.weights.keys()].filter((id) => !known.has(id))],
  };
}

/** What a node knows once it has had this input. Only news of a neighbour changes that. */
export function informed(setup: Setup, input: Input | null): Setup {
  if (input?.kind !== 'neighbour') return setup;
  const others = setup.down.filter((id) => id !== input.id);
  return { ...setup, down: input.up ? others : [...others, input.id].sort((a, b) => a - b) };
}

/** MurmurHash3's finaliser, which spreads each bit of `value` over all the others. */
function stir(hash: number, value: number): number {
  let bits = (hash ^ value) + 0x9e3779b9;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** One algorithm on one node: an input goes in, effects come out. */
export class Instance implements Node {
  state: unknown;
  /** How many random numbers it has had. The next depends on nothing else that changes. */
  draws = 0;
  /** What the handlers are given as their node. */
  face: Node = this;
  // Copied from the place, since a large simulation would wait for memory to reach it.
  readonly id: Id;
  next: Id;
  previous: Id;
  neighbours: readonly Id[];
  readonly params;
  readonly late;
  readonly boot;
  readonly #algorithm: Algorithm;
  readonly #effects: Effects;
  #setup: Setup;
  /** Who sent the message being handled. It may be answered before its link is noticed. */
  #sender: Id | undefined;

  constructor(algorithm: Algorithm, setup: Setup, effects: Effects) {
    this.#algorithm = algorithm;
    this.#effects = effects;
    this.#setup = setup;
    this.id = setup.place.id;
    this.next = setup.place.next;
    this.previous = setup.place.previous;
    this.neighbours = [...setup.place.weights.keys()];
    this.params = setup.params;
    this.late = setup.late;
    this.boot = setup.boot;
  }

  /** The first input is null, which makes the state. */
  handle(input: Input | null): void {
    const algorithm = this.#algorithm;
    const { face } = this;
    if (!input) {
      this.state = algorithm.init(face);
      return;
    }
    this.#sender = algorithm.dynamic && input.kind === 'receive' ? input.from : undefined;
    switch (input.kind) {
      case 'start':
        return algorithm.onStart(face);
      case 'timer':
        return algorithm.onTimer?.(face, input.name);
      case 'neighbour':
        this.#setup = informed(this.#setup, input);
        return algorithm.onNeighbour?.(face, input.id, input.up);
      case 'receive': {
        if (input.route === 'reply') return algorithm.onReply?.(face, input.from, input.message);
        const reply = algorithm.onMessage(face, input.from, input.message);
        // An arrow function hands back whatever its last expression was, such as a flag.
        if (reply && typeof reply === 'object') this.#effects.send(input.from, reply, 'reply');
      }
    }
  }

  move(place: Place): void {
    this.#setup = rewired(this.#setup, place);
    this.next = place.next;
    this.previous = place.previous;
    this.neighbours = [...this.#setup.place.weights.keys()];
  }

  get size(): number {
    return this.#setup.place.size;
  }

  get parent(): Id | null {
    return this.#setup.place.parent;
  }

  get children(): readonly Id[] {
    return this.#setup.place.children;
  }

  get address(): number {
    return this.#setup.place.address;
  }

  across(dimension: number): Id | null {
    return this.#setup.place.across[dimension] ?? null;
  }

  weight(id: Id): number {
    const weight = this.#setup.place.weights.get(id);
    if (weight === undefined) throw new Error(`asked for the weight of ${id}, not a neighbour`);
    return weight;
  }

  isUp(id: Id): boolean {
    return this.#setup.place.weights.has(id) && !this.#setup.down.includes(id);
  }

  send(to: Id, message: Message): void {
    const near = to === this.next || to === this.previous || to === this.id || to === this.#sender;
    if (!near && !this.#setup.place.weights.has(to)) {
      throw new Error(`sent ${message.type} to ${to}, which is not a neighbour`);
    }
    this.#effects.send(to, message, 'link');
  }

  broadcast(message: Message): void {
    for (const id of this.neighbours)
      if (!this.#setup.down.includes(id)) this.#effects.send(id, message, 'link');
  }

  sendDirect(to: Id, message: Message): void {
    this.#effects.send(to, message, 'direct');
  }

  decide(leader: Id): void {
    this.#effects.decide(leader);
  }

  mark(id: Id): void {
    this.#effects.mark(id);
  }

  log(text: string): void {
    this.#effects.log(text);
  }

  setTimer(name: string, ms: number): void {
    this.#effects.setTimer(name, ms);
  }

  clearTimer(name: string): void {
    this.#effects.clearTimer(name);
  }

  random(): number {
    return [this.#setup.seed, this.id, this.boot, this.draws++].reduce(stir, 0) / 2 ** 32;
  }
}
