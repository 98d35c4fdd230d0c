import { must } from '../base/errors';
import { ascending, type Id } from '../base/id';
import { Random } from '../base/random';
import { World } from '../model/world';
import type { Place } from '../runtime/instance';
import type { Scenario } from '../scenario/scenario';
import type { ScenarioEvent } from '../scenario/scenario-file';
import type { Overlay } from '../topology/overlay';
import { componentsOf, placesOf } from '../topology/places';
import { Engine } from './engine';
import { Meter, SAMPLE_MS, type Metrics } from './metrics';
import { Field } from './mobility';
import { journalFor, outcomeOf, traceOf, type Outcome, type Simulated } from './outcome';
import type { SimNode } from './sim-node';

/** How often moving nodes' links are worked out, and how many of those ticks a trace skips. */
const TICK_MS = 100;
const TICKS_PER_FRAME = 2;

export interface SimulationOptions {
  trace?: boolean;
  progress?: (state: { now: number; messages: number }) => void;
}

/** Runs a scenario's algorithm alone, without membership. One seed always gives one result. */
export function simulate(scenario: Scenario, options: SimulationOptions = {}): Simulated {
  return new Simulation(scenario, options).run();
}

class Simulation {
  readonly #random: Random;
  readonly #world: World;
  readonly #engine: Engine;
  readonly #field: Field | null;
  /** For a dynamic algorithm, the links as they were when notices last went out. */
  #noticed = new Map<Id, Map<Id, number>>();
  /** For an ordinary one, whether the world has changed since it last started afresh. */
  #outdated = false;
  #begunAt = 0;
  readonly #started = new Set<Id>();

  constructor(
    private readonly scenario: Scenario,
    private readonly options: SimulationOptions,
  ) {
    const { seed, mobility, overlay } = scenario;
    this.#random = new Random(seed);
    // Forked first, so that two algorithms with one seed meet the same movements.
    this.#field = mobility && new Field(mobility, overlay.order, this.#random.fork());
    this.#world = new World(scenario);
    this.#engine = new Engine(scenario, this.#world, this.#random.fork());
    if (options.trace) this.#engine.journal = journalFor(() => this.#engine.now);
  }

  run(): Simulated {
    const { scenario } = this;
    const engine = this.#engine;
    this.#locate(true);
    const overlay = engine.journal && this.#picture();
    for (const node of scenario.down) engine.journal?.add({ kind: 'crash', node });

    const living = this.#world.live.order;
    const named =
      scenario.initiators === 'random' ? [this.#random.pick(living)] : scenario.initiators;
    const initiators =
      named === 'all' || scenario.algorithm.starts === 'all' ? living : [...new Set(named)];
    for (const event of scenario.events) engine.at(event.at, () => this.#befall(event));
    const readMetrics = this.#roam();
    this.#begin(initiators, false);
    engine.run(this.options.progress);

    const outcome = this.#outcome(readMetrics?.());
    const trace = overlay && engine.journal && traceOf(scenario, overlay, engine.journal, outcome);
    return { outcome, initiators, trace };
  }

  #node(id: Id): SimNode {
    return must(this.#engine.nodes.get(id));
  }

  /** Starts the algorithm afresh. With `everywhere`, a piece without an initiator starts too. */
  #begin(initiators: readonly Id[], everywhere: boolean): void {
    const { algorithm } = this.scenario;
    const world = this.#world;
    const overlays = algorithm.dynamic ? [world.live] : world.repaired();
    // All first, or what one node sends from `init` would be lost on another.
    for (const id of world.live.order) this.#node(id).wipe();
    if (algorithm.dynamic) {
      this.#noticed = world.liveWeights;
      const places = this.#world.places();
      for (const id of world.live.order) this.#boot(id, places, false);
    } else {
      for (const overlay of overlays) {
        for (const [id, place] of placesOf(overlay))
          this.#engine.boot(this.#node(id), { place, down: [], late: false });
      }
    }
    this.#outdated = false;
    this.#begunAt = this.#engine.now;
    this.#started.clear();

    const starters = new Set(algorithm.starts === 'all' ? world.live.order : initiators);
    for (const piece of everywhere ? overlays.flatMap((overlay) => componentsOf(overlay)) : []) {
      if (!piece.some((id) => starters.has(id))) starters.add(must(ascending(piece)[0]));
    }
    for (const id of starters) this.#start(id);
  }

  #start(id: Id): void {
    if (this.#started.has(id)) return;
    this.#started.add(id);
    this.#engine.handle(this.#node(id), { kind: 'start' });
  }

  #boot(id: Id, places: Map<Id, Place>, late: boolean): void {
    const place = must(places.get(id));
    this.#engine.boot(this.#node(id), { place, down: this.#world.downFor(place), late });
  }

  #befall(event: ScenarioEvent): void {
    const { crash, restart, elect, move, to } = event;
    const engine = this.#engine;
    if (elect !== undefined) return this.#elect(elect);
    if (move !== undefined && to) {
      this.#field?.put(move, to, engine.now);
      if (this.#locate(true)) this.#changed();
      return;
    }
    if (crash !== undefined && this.#world.down.has(crash)) return;
    // To restart a node that is up is to crash it first.
    if (restart !== undefined) this.#befall({ at: event.at, crash: restart });

    this.#world.apply(event);
    if (crash !== undefined) {
      this.#node(crash).wipe();
      this.#node(crash).leader = null;
      engine.journal?.add({ kind: 'crash', node: crash });
    }
    if (restart !== undefined) engine.journal?.add({ kind: 'restart', node: restart });
    this.#changed();
    if (restart !== undefined && this.scenario.algorithm.dynamic) {
      this.#node(restart).wipe();
      this.#boot(restart, this.#world.places(), true);
      engine.handle(this.#node(restart), { kind: 'start' });
    }
  }

  #elect(id: Id): void {
    const { now } = this.#engine;
    if (this.#world.down.has(id)) return;
    // Requests at one moment are one election with several initiators.
    if (now === this.#begunAt && !this.#outdated) return this.#start(id);
    const together = this.scenario.events.flatMap(({ at, elect }) =>
      at === now && elect !== undefined ? [elect] : [],
    );
    this.#engine.journal?.add({ kind: 'overlay', overlay: this.#picture(), afresh: true });
    this.#begin(
      together.filter((other) => !this.#world.down.has(other)),
      true,
    );
  }

  #changed(): void {
    const engine = this.#engine;
    const noticeAt = engine.now + this.scenario.detect;
    if (this.scenario.algorithm.dynamic) {
      engine.journal?.add({ kind: 'overlay', overlay: this.#picture(), afresh: false });
      return this.#notify(noticeAt);
    }
    this.#outdated = true;
    engine.at(noticeAt, () => {
      if (!this.#outdated) return;
      engine.journal?.add({ kind: 'overlay', overlay: this.#picture(), afresh: true });
      this.#begin([], true);
    });
  }

  /** Tells each node, later, of every link of its own that has just come or gone. */
  #notify(at: number): void {
    const [before, after] = [this.#noticed, this.#world.liveWeights];
    this.#noticed = after;
    const places = this.#world.places();
    for (const [id, now] of after) {
      const was = before.get(id);
      if (!was) continue;
      const changes = [...was.keys(), ...now.keys()].filter(
        (other) => was.has(other) !== now.has(other),
      );
      if (changes.length === 0) continue;
      const node = this.#node(id);
      const { life } = node;
      this.#engine.at(at, () => {
        if (node.life !== life) return;
        node.runner?.move(must(places.get(id)));
        for (const other of changes)
          this.#engine.handle(node, { kind: 'neighbour', id: other, up: now.has(other) });
      });
    }
  }

  /** Links mobile nodes by where they are now, and says whether any link changed. */
  #locate(record: boolean): boolean {
    if (!this.#field) return false;
    const points = this.#field.positions(this.#engine.now);
    if (record) this.#engine.journal?.add({ kind: 'positions', points });
    const links = this.#field.links(points);
    const old = this.#world.wiring.links;
    if (
      links.length === old.length &&
      links.every(([a, b], at) => old[at]?.[0] === a && old[at][1] === b)
    )
      return false;
    this.#world.rewire(links);
    return true;
  }

  /** Sets mobile nodes going and the meter with them. Returns the way to read it afterwards. */
  #roam(): (() => Metrics) | undefined {
    const { mobility, algorithm, overlay } = this.scenario;
    if (!mobility || mobility.model === 'still' || mobility.durationMs === 0) return;
    const { durationMs } = mobility;
    const engine = this.#engine;
    const repeat = (everyMs: number, action: (turn: number) => void, turn = 1) => {
      if (turn * everyMs > durationMs) return;
      engine.at(turn * everyMs, () => {
        action(turn);
        repeat(everyMs, action, turn + 1);
      });
    };
    const meter = new Meter(algorithm);
    repeat(TICK_MS, (turn) => {
      if (this.#locate(turn % TICKS_PER_FRAME === 0)) this.#changed();
    });
    repeat(SAMPLE_MS, () => meter.sample(this.#world.live, (id) => this.#node(id).leader));
    return () => {
      const { messages, transmissions, now } = engine;
      return meter.read({
        messages,
        transmissions,
        nodes: overlay.order.length,
        durationMs: Math.min(durationMs, Math.max(now, 1)),
      });
    };
  }

  /** The overlay for a trace: every node keeps its place, with the links that are in use. */
  #picture(): Overlay {
    const world = this.#world;
    const overlays = this.scenario.algorithm.dynamic ? [world.live] : world.repaired();
    return { ...world.wiring, links: overlays.flatMap(({ links }) => links) };
  }

  #outcome(metrics: Metrics | undefined): Outcome {
    const { byType, lastActivity, stopped } = this.#engine;
    const living = this.#world.live.order.map((id) => this.#node(id));
    return {
      ...outcomeOf(living, byType, lastActivity, this.scenario.seed),
      ...(metrics && { metrics }),
      ...(stopped !== null && { stopped }),
    };
  }
}
