import { must } from '../base/errors';
import type { Id } from '../base/id';
import type { Place, Route } from '../runtime/instance';
import type { Scenario } from '../scenario/scenario';
import type { ScenarioEvent } from '../scenario/scenario-file';
import { withoutLinks } from '../topology/cuts';
import { joins, type Link, type Overlay, type Pair } from '../topology/overlay';
import { componentsOf, placesOf, weightsOf } from '../topology/places';
import { graph, shape } from '../topology/shapes';
import { tree } from '../topology/tree';

/** The truth of a simulated lab: who is up, and who can reach whom. Nodes learn it late. */
export class World {
  readonly down: Set<Id>;
  /** Every link there is, whether or not it carries anything. */
  wiring: Overlay;
  #drawn: boolean;
  #cuts: Pair[] = [];
  #sides = new Map<Id, number>();
  #live: Overlay | undefined;
  #liveWeights: Map<Id, Map<Id, number>> | undefined;
  /** While true, every message arrives, and nothing has to be looked up. */
  #flawless: boolean;

  constructor({ overlay, down, drawn }: Scenario) {
    this.wiring = overlay;
    this.down = new Set(down);
    this.#drawn = drawn;
    this.#flawless = down.length === 0;
  }

  /** The links that carry messages now. */
  get live(): Overlay {
    if (this.#flawless) return this.wiring;
    if (!this.#live) {
      const { kind, order, links } = withoutLinks(this.wiring, this.#cuts);
      const within = links.filter(([a, b]) => this.#sides.get(a) === this.#sides.get(b));
      this.#live = graph(
        kind,
        order.filter((id) => !this.down.has(id)),
        within,
      );
    }
    return this.#live;
  }

  get liveWeights(): Map<Id, Map<Id, number>> {
    return (this.#liveWeights ??= weightsOf(this.live));
  }

  /** Places in a dynamic run: every neighbour is listed, but only the living count for size. */
  places(): Map<Id, Place> {
    const places = placesOf(this.wiring);
    for (const piece of componentsOf(this.live, this.liveWeights))
      for (const id of piece) must(places.get(id)).size = piece.length;
    return places;
  }

  /** The neighbours that a node in this place cannot reach. */
  downFor({ id, weights }: Place): Id[] {
    const up = this.liveWeights.get(id);
    return [...weights.keys()].filter((other) => !up?.has(other));
  }

  /** `repaired` says that the sender's links are those of a repaired overlay, not the wiring. */
  carries(from: Id, to: Id, route: Route, repaired: boolean): boolean {
    if (this.#flawless || from === to) return true;
    if (this.down.has(to) || this.#sides.get(from) !== this.#sides.get(to)) return false;
    if (route !== 'link') return true;
    if (repaired) return !this.#cuts.some((cut) => joins(cut, [from, to]));
    // What a node sent before it crashed is still on its way.
    return this.down.has(from) || this.liveWeights.get(from)?.has(to) === true;
  }

  apply({ crash, restart, cut, link, partition, heal }: Omit<ScenarioEvent, 'at'>): void {
    if (crash !== undefined) this.down.add(crash);
    if (restart !== undefined) this.down.delete(restart);
    if (cut) this.#cuts.push(cut);
    if (link) this.#link(link);
    if (partition)
      this.#sides = new Map(partition.flatMap((ids, side) => ids.map((id) => [id, side])));
    if (heal) this.#sides.clear();
    this.#touch();
  }

  rewire(links: Link[]): void {
    this.wiring = { ...this.wiring, links };
    this.#drawn = true;
    this.#touch();
  }

  /** The overlay that each side of a partition would build on its living nodes. */
  repaired(): Overlay[] {
    const { kind, order, links, columns } = this.wiring;
    if (this.#flawless) return [this.wiring];
    const sides = new Map<number | undefined, Id[]>();
    for (const id of order.filter((candidate) => !this.down.has(candidate))) {
      const side = this.#sides.get(id);
      if (!sides.get(side)?.push(id)) sides.set(side, [id]);
    }
    const mend = (ids: Id[]): Overlay => {
      if (ids.length === order.length) return this.wiring;
      if (!this.#drawn) return shape(kind, ids, columns);
      if (kind === 'tree')
        return tree(ids, new Map(links.map(([parent, child]) => [child, parent])));
      return kind === 'custom' || kind === 'mesh' ? graph(kind, ids, links) : shape(kind, ids);
    };
    return [...sides.values()].map((ids) => withoutLinks(mend(ids), this.#cuts));
  }

  #link([a, b, weight]: [Id, Id, number?]): void {
    this.#cuts = this.#cuts.filter((cut) => !joins(cut, [a, b]));
    const { links, kind } = this.wiring;
    const known = links.find((link) => joins(link, [a, b]));
    if (known && (weight ?? known[2]) === known[2]) return;
    const added: Link = [known?.[0] ?? a, known?.[1] ?? b, weight ?? 1];
    this.wiring = { ...this.wiring, kind: known || kind === 'mesh' ? kind : 'custom' };
    this.rewire([...links.filter((link) => link !== known), added]);
  }

  #touch(): void {
    this.#flawless = false;
    this.#live = this.#liveWeights = undefined;
  }
}
