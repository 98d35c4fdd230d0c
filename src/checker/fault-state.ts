import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import { World } from '../model/world';
import type { Place } from '../runtime/instance';
import type { Scenario } from '../scenario/scenario';
import type { Move } from '../scenario/schedule';
import { joins, type Pair } from '../topology/overlay';
import { componentsOf } from '../topology/places';

/** The world after some faults. It never changes, so that many states can share one. */
export class Terrain {
  readonly world: World;
  readonly places: Map<Id, Place>;
  readonly pieces: Id[][];
  /** Equal where two histories of faults have left the same world. */
  readonly key: string;
  readonly #after = new Map<string, Terrain>();

  constructor(
    private readonly scenario: Scenario,
    readonly faults: readonly Move[] = [],
  ) {
    const world = new World(scenario);
    for (const fault of faults) world.apply(fault);
    this.world = world;
    this.places = world.places();
    this.pieces = componentsOf(world.live, world.liveWeights);
    const lives = scenario.overlay.order.map((id) => [world.down.has(id), this.boot(id)]);
    this.key = JSON.stringify([
      faults.length,
      lives,
      this.#cuts().map(String).sort(),
      this.#sides(),
    ]);
  }

  /** Whether anything is amiss, or has been. */
  get troubled(): boolean {
    return this.faults.length + this.scenario.down.length > 0;
  }

  boot(id: Id): number {
    return 1 + this.faults.filter(({ restart }) => restart === id).length;
  }

  after(fault: Move): Terrain {
    return getOrCreate(
      this.#after,
      JSON.stringify(fault),
      () => new Terrain(this.scenario, [...this.faults, fault]),
    );
  }

  linked(a: Id, b: Id): boolean {
    return this.world.liveWeights.get(a)?.has(b) === true;
  }

  allows({ crash, restart, cut, link, partition }: Move): boolean {
    const { down, live, wiring } = this.world;
    if (crash !== undefined) return !down.has(crash) && live.order.length > 1;
    if (restart !== undefined) return down.has(restart);
    const ends = cut ?? link;
    if (!ends) return (partition === undefined) !== (this.#sides() === undefined);
    const isCut = this.#cuts().some((other) => joins(other, ends));
    return isCut === (link !== undefined) && wiring.links.some((other) => joins(other, ends));
  }

  /** The faults that the algorithm claims to handle. `splits` are the partitions to offer. */
  choices(splits: readonly Id[][][]): Move[] {
    const { algorithm, overlay } = this.scenario;
    const links = algorithm.overlay === 'any' ? overlay.links.map(([a, b]): Pair => [a, b]) : [];
    const all: Move[] = [
      ...overlay.order.flatMap((id) => [{ crash: id }, { restart: id }]),
      ...links.flatMap((ends) => [{ cut: ends }, { link: ends }]),
      ...splits.map((partition) => ({ partition })),
      { heal: true },
    ];
    return all.filter((fault) => this.allows(fault));
  }

  #sides(): Id[][] | undefined {
    return this.faults.findLast(({ partition, heal }) => partition ?? heal)?.partition;
  }

  #cuts(): Pair[] {
    return this.faults.reduce<Pair[]>(
      (cuts, { cut, link }) =>
        cut ? [...cuts, cut] : cuts.filter((other) => !link || !joins(other, link)),
      [],
    );
  }
}
