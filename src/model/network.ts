import { must } from '../base/errors';
import { ascending, pairKey, type Id } from '../base/id';
import type { Route } from '../runtime/input';
import type { Scenario } from '../scenario/scenario';
import type { ScenarioEvent } from '../scenario/scenario-file';
import { withoutLinks } from '../topology/cuts';
import { joins, type Link, type Overlay, type Pair } from '../topology/overlay';
import { componentsOf, placesOf, weightsOf, type Place } from '../topology/places';
import { graph, shape } from '../topology/shapes';
import { tree } from '../topology/tree';

/** A crash, a cut link or a partition, or the end of one. */
export type Fault = Pick<
  ScenarioEvent,
  'crash' | 'restart' | 'cut' | 'link' | 'partition' | 'heal'
>;

interface FaultState {
  /** Every link that exists, whether or not it works. */
  wiring: Overlay;
  /** Whether the links were listed one by one, and so do not follow from the kind of overlay. */
  drawn: boolean;
  down: ReadonlySet<Id>;
  cuts: readonly Pair[];
  partition: Id[][] | null;
}

/**
 * Which nodes of a simulated system are up, and which can reach each other. This is the truth,
 * which the nodes learn later. It never changes, so that many states of a search can share one.
 */
export class Network {
  readonly wiring: Overlay;
  readonly down: ReadonlySet<Id>;
  readonly #sides: Map<Id, number>;
  #live: Overlay | undefined;
  #liveWeights: Map<Id, Map<Id, number>> | undefined;
  #places: Map<Id, Place> | undefined;
  #components: Id[][] | undefined;
  #key: string | undefined;
  #afterRepair: Network | undefined;

  static of({
    overlay: wiring,
    down,
    drawn,
  }: Pick<Scenario, 'overlay' | 'down' | 'drawn'>): Network {
    const state = { wiring, drawn, down: new Set(down), cuts: [], partition: null };
    return new Network(state, down.length === 0);
  }

  private constructor(
    private readonly state: FaultState,
    /** Nothing has ever been wrong, so every message arrives and nothing has to be looked up. */
    readonly faultless = false,
  ) {
    this.wiring = state.wiring;
    this.down = state.down;
    this.#sides = new Map(state.partition?.flatMap((ids, side) => ids.map((id) => [id, side])));
  }

  get isPartitioned(): boolean {
    return this.state.partition !== null;
  }

  /** The moves that would mend every link. */
  get mends(): ({ heal: true } | { link: Pair })[] {
    const links = this.state.cuts.map((link) => ({ link }));
    return this.isPartitioned ? [{ heal: true }, ...links] : links;
  }

  /** The nodes that are up, and the links that work. */
  get live(): Overlay {
    if (this.faultless) return this.wiring;
    if (!this.#live) {
      const { kind, order, links } = withoutLinks(this.wiring, this.state.cuts);
      const living = order.filter((id) => !this.down.has(id));
      this.#live = graph(
        kind,
        living,
        links.filter(([a, b]) => this.#areOnOneSide(a, b)),
      );
    }
    return this.#live;
  }

  get liveWeights(): Map<Id, Map<Id, number>> {
    return (this.#liveWeights ??= weightsOf(this.live));
  }

  get components(): Id[][] {
    return (this.#components ??= componentsOf(this.live, this.liveWeights));
  }

  /** Equal for networks of one wiring that have the same faults. */
  get key(): string {
    const { down, cuts, partition } = this.state;
    return (this.#key ??= JSON.stringify([ascending(down), cuts.map(String).sort(), partition]));
  }

  /** For an algorithm that survives faults. It lists every neighbour, but `size` counts the living. */
  placeOf(id: Id): Place {
    if (!this.#places) {
      this.#places = placesOf(this.wiring);
      for (const component of this.components)
        for (const member of component) must(this.#places.get(member)).size = component.length;
    }
    return must(this.#places.get(id));
  }

  /** For an algorithm that starts afresh: the overlay that each side would build on its living nodes. */
  repaired(): Overlay[] {
    const { kind, order, links, columns } = this.wiring;
    if (this.faultless) return [this.wiring];
    const sides = new Map<number | undefined, Id[]>();
    for (const id of order.filter((candidate) => !this.down.has(candidate))) {
      const side = this.#sides.get(id);
      if (!sides.get(side)?.push(id)) sides.set(side, [id]);
    }
    const repair = (ids: Id[]): Overlay => {
      if (ids.length === order.length) return this.wiring;
      if (!this.state.drawn) return shape(kind, ids, columns);
      if (kind === 'tree')
        return tree(ids, new Map(links.map(([parent, child]) => [child, parent])));
      return kind === 'custom' || kind === 'mesh' ? graph(kind, ids, links) : shape(kind, ids);
    };
    return [...sides.values()].map((ids) => withoutLinks(repair(ids), this.state.cuts));
  }

  /** The network that has the links of the repaired overlays, and no others. */
  get afterRepair(): Network {
    if (this.faultless) return this;
    return (this.#afterRepair ??= this.withLinks(this.repaired().flatMap(({ links }) => links)));
  }

  isCut(ends: Pair): boolean {
    return this.state.cuts.some((cut) => joins(cut, ends));
  }

  /** `repaired` says that the sender's links are those of a repaired overlay, not of the wiring. */
  carries(from: Id, to: Id, route: Route, repaired: boolean): boolean {
    if (this.faultless || from === to) return true;
    if (this.down.has(to) || !this.#areOnOneSide(from, to)) return false;
    if (route !== 'link') return true;
    if (repaired) return !this.isCut([from, to]);
    if (!this.down.has(from)) return this.liveWeights.get(from)?.has(to) === true;
    // What a node sent before it crashed is still on its way, as long as the link is there.
    return this.placeOf(from).weights.has(to) && !this.isCut([from, to]);
  }

  after({ crash, restart, cut, link, partition, heal }: Fault): Network {
    const { state } = this;
    const down = new Set(state.down);
    if (crash !== undefined) down.add(crash);
    if (restart !== undefined) down.delete(restart);
    return new Network({
      ...(link ? this.#withLink(link) : state),
      ...(cut && { cuts: [...state.cuts, cut] }),
      down,
      partition: heal ? null : (partition ?? state.partition),
    });
  }

  withLinks(links: Link[]): Network {
    return new Network({ ...this.state, wiring: { ...this.wiring, links }, drawn: true });
  }

  /** For a recorded run, which lists the links that work, and not the faults. */
  withAllCutBut(working: readonly Link[]): Network {
    const kept = new Set(working.map(([a, b]) => pairKey(a, b)));
    const cuts = this.wiring.links.flatMap(([a, b]): Pair[] =>
      kept.has(pairKey(a, b)) ? [] : [[a, b]],
    );
    return new Network({ ...this.state, cuts });
  }

  #areOnOneSide(a: Id, b: Id): boolean {
    return this.#sides.get(a) === this.#sides.get(b);
  }

  /** Mends a cut link, changes a link's weight, or adds a link. */
  #withLink([a, b, weight]: NonNullable<Fault['link']>): FaultState {
    const state = { ...this.state, cuts: this.state.cuts.filter((cut) => !joins(cut, [a, b])) };
    const { links, kind } = this.wiring;
    const known = links.find((link) => joins(link, [a, b]));
    if (known && (weight ?? known[2]) === known[2]) return state;
    const added: Link = [known?.[0] ?? a, known?.[1] ?? b, weight ?? 1];
    const wiring: Overlay = {
      ...this.wiring,
      kind: known || kind === 'mesh' ? kind : 'custom',
      links: [...links.filter((link) => link !== known), added],
    };
    return { ...state, wiring, drawn: true };
  }
}
