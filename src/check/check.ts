import type { Program } from '../algorithms/runner';
import { must } from '../base/errors';
import { Random } from '../base/random';
import { count } from '../base/words';
import { Behaviour, type Breach } from './behaviour';
import { explore } from './explore';
import { everyLayout, randomLayout, scenarioOf, takesFaults, type Layout } from './layouts';
import { Model } from './model';
import { following, playOut } from './playout';
import { describeBounds, explain, scenarioFileOf, type Bounds, type Report } from './report';
import { byChance } from './sample';
import { shrink, type Failure } from './shrink';

type Found = Failure & { breach: Breach };
type Level = Bounds['exhaustive'][number];
const levels = (...pairs: [nodes: number, faults: number][]): Level[] =>
  pairs.map(([nodes, faults]) => ({ nodes, faults }));

/** A pass needs the `required` levels searched in full. The `further` ones get what work is left. */
const PLANS = {
  ordinary: {
    required: levels([1, 0], [2, 0], [3, 0]),
    further: levels([4, 0], [5, 0], [6, 0]),
    random: { runs: 100, nodes: 16, faults: 0 },
  },
  dynamic: {
    required: levels([1, 0], [2, 0], [2, 1], [2, 2]),
    further: levels([3, 0], [3, 1], [3, 2], [4, 0], [4, 1]),
    random: { runs: 100, nodes: 7, faults: 4 },
  },
};

/** At effort 1, in moves of the search. */
const WORK = { required: 6_000_000, further: 1_200_000, random: 1_500_000 };

export interface CheckOptions {
  seed: number;
  /** Multiplies the work that is done. */
  effort: number;
  /** Told what is being done. It answers false once time is up. */
  progress(doing: string): boolean;
}

/** Hunts for a run in which an algorithm breaks a promise. */
export function check(program: Program, options: CheckOptions): Report {
  return new Check(program, options).run();
}

class Check {
  readonly #plan;
  readonly #merged: Behaviour;
  readonly #bounds: Bounds = { exhaustive: [], random: { runs: 0, nodes: 0, faults: 0 } };
  #runs = 0;
  #states = 0;
  #moves = 0;
  #inTime = true;

  constructor(
    private readonly program: Program,
    private readonly options: CheckOptions,
  ) {
    this.#plan = takesFaults(program) ? PLANS.dynamic : PLANS.ordinary;
    this.#merged = new Behaviour(program, true);
  }

  run(): Report {
    const { required, further, random } = this.#plan;
    const failure =
      this.#search(required, WORK.required) ??
      (this.#covers(required) ? this.#search(further, WORK.further) : undefined);
    if (failure) return this.#failed(failure, false);
    const sampled = this.#sample();
    if (sampled) return this.#failed(sampled, true);

    const bounds = this.#bounds;
    const covered = describeBounds(bounds);
    if (this.#covers(required) && bounds.random.runs >= random.runs && this.#inTime) {
      return { ...this.#head('passed'), message: `Covered ${covered}.`, bounds };
    }
    const obstacle = this.#inTime
      ? 'there are too many states to search; raise --effort'
      : 'time ran out; raise --timeout';
    return {
      ...this.#head('inconclusive'),
      message: `Nothing failed, but ${obstacle}. Covered ${covered}.`,
      bounds,
    };
  }

  #head(verdict: Report['verdict']) {
    return { algorithm: this.program.name, verdict, runs: this.#runs, states: this.#states };
  }

  #covers(wanted: Level[]): boolean {
    return wanted.every((level) => this.#bounds.exhaustive.includes(level));
  }

  #report(doing: string): boolean {
    return (this.#inTime &&= this.options.progress(doing));
  }

  /** Searches level after level, until one fails or the work is spent. */
  #search(wanted: Level[], work: number): Found | undefined {
    const limit = this.#moves + this.#merged.work + work * this.options.effort;
    for (const level of wanted) {
      const doing = `every schedule on ${count(level.nodes, 'node')}${level.faults > 0 ? ` with ${count(level.faults, 'fault')}` : ''}`;
      let calls = 0;
      const spend = (moves: number) =>
        (this.#moves += moves) + this.#merged.work < limit &&
        (calls++ % 256 > 0 || this.#report(doing));
      let shortest: Found | undefined;
      for (const layout of this.#layouts(level)) {
        const model = new Model(scenarioOf(this.program, layout), this.#merged);
        // The search would spend all its work on a run that never ends.
        const opening = model.due(model.initial()).slice(0, 1);
        const { breach, endless } = playOut(model, following(model, opening));
        if (breach?.costly) return { layout, schedule: opening, breach };
        if (breach && endless) return shortest ?? { layout, schedule: opening, breach };

        const faults = level.faults - (layout.down?.length ?? 0);
        const { failure, complete, states, endings } = explore(model, {
          faults,
          spend,
          depth: shortest?.schedule.length,
        });
        this.#states += states;
        this.#runs += endings;
        if (failure) {
          const found = {
            layout,
            schedule: failure,
            breach: must(playOut(model, following(model, failure)).breach),
          };
          if (found.breach.costly) return found;
          if (failure.length < (shortest?.schedule.length ?? Infinity)) shortest = found;
        }
        if (!complete && !shortest) return undefined;
      }
      if (shortest) return shortest;
      this.#bounds.exhaustive.push(level);
    }
    return undefined;
  }

  /** A node that is down from the outset counts as a fault. */
  #layouts({ nodes, faults }: Level): Layout[] {
    const whole = everyLayout(this.program, nodes, this.options.seed);
    return faults === 0
      ? whole
      : [
          ...whole,
          ...whole.flatMap((layout) => layout.nodes.map((id) => ({ ...layout, down: [id] }))),
        ];
  }

  #sample(): Found | undefined {
    const { program, options } = this;
    const plan = this.#plan.random;
    const done = this.#bounds.random;
    const random = new Random(options.seed);
    const behaviour = new Behaviour(program, false);
    while (done.runs < plan.runs || behaviour.work < WORK.random * options.effort) {
      if (!this.#report(count(done.runs, 'random run'))) return undefined;
      // Small labs are cheap, so they come more often; each size has had its turn early on.
      const size =
        done.runs < plan.nodes - 1
          ? done.runs + 2
          : 2 + Math.floor((plan.nodes - 1) * random.fraction() ** 2);
      const faults = random.integer(0, plan.faults);
      const layout = randomLayout(program, size, random);
      if (faults > 0 && random.fraction() < 0.2) layout.down = [random.pick(layout.nodes)];
      const model = new Model(scenarioOf(program, layout), behaviour);
      const { breach, chosen } = playOut(
        model,
        byChance(model, random, faults - (layout.down?.length ?? 0)),
      );
      this.#runs++;
      if (breach) return { layout, schedule: chosen, breach };
      Object.assign(done, {
        runs: done.runs + 1,
        nodes: Math.max(done.nodes, size),
        faults: Math.max(done.faults, faults),
      });
      if (!('init' in program)) program.forget();
    }
    return undefined;
  }

  /** Plays a failure as `sim` will, so that what is reported is what will be seen. */
  #confirm({ layout, schedule }: Failure, merging = false): Found | undefined {
    const model = new Model(scenarioOf(this.program, layout), new Behaviour(this.program, merging));
    const { breach } = playOut(model, following(model, schedule));
    return breach && !breach.costly ? { layout, schedule, breach } : undefined;
  }

  #shrunk(found: Found): Found {
    const { property } = found.breach;
    this.#report('shrinking a failure');
    const merging = this.#confirm(found, true)?.breach.property === property;
    return this.#confirm(shrink(this.program, found, property, merging)) ?? found;
  }

  /** What the search finds is the smallest already. */
  #failed(found: Found, sampled: boolean): Report {
    const { name, overlay } = this.program;
    const failure = found.breach.costly
      ? found
      : sampled
        ? this.#shrunk(found)
        : (this.#confirm(found) ?? found);
    const message = explain(overlay, failure, failure.breach.message);
    return {
      ...this.#head('failed'),
      runs: Math.max(1, this.#runs),
      property: failure.breach.property,
      message,
      scenario: scenarioFileOf(name, failure, message),
    };
  }
}
