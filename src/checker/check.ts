import { must } from '../base/errors';
import { count } from '../base/words';
import { following, playOut } from '../model/playout';
import type { Violation } from '../model/problem';
import type { Program } from '../runtime/program';
import { semanticsOf } from '../runtime/semantics';
import type { Traits } from '../sdk/traits';
import { Budget, TimeUp } from './budget';
import { everyLayout, type Layout } from './layouts';
import {
  describeBounds,
  explain,
  scenarioFileOf,
  untested,
  type Bounds,
  type Counterexample,
  type Report,
  type TestCase,
} from './report';
import { Sampler } from './sampler';
import { search } from './search';
import { shrink } from './shrink';
import { Subject, type StepMode } from './subject';

type Level = Bounds['exhaustive'][number];
const levels = (...pairs: [nodes: number, faults: number][]): Level[] =>
  pairs.map(([nodes, faults]) => ({ nodes, faults }));

/**
 * A pass needs the `required` levels searched in full, and the random runs. Each `further` level
 * takes at least `growth` times the work of the one before it.
 */
function planFor(traits: Traits) {
  if (semanticsOf(traits).testedWithFaults) {
    return {
      required: levels([1, 0], [2, 0], [2, 1], [2, 2]),
      further: levels([3, 0], [3, 1], [3, 2], [4, 0], [4, 1]),
      growth: 20,
      random: { nodes: 7, faults: 4, smallSizes: [3, 3, 4] },
    };
  }
  // Dense overlays get fewer nodes: a textbook bully may take 2^n messages, and is right.
  const nodes = traits.overlay === 'complete' ? 10 : traits.overlay === 'any' ? 14 : 20;
  return {
    required: levels([1, 0], [2, 0], [3, 0]),
    further: levels([4, 0], [5, 0], [6, 0]),
    growth: 8,
    random: { nodes, faults: 0, smallSizes: [4, 5, 6] },
  };
}

/** The random runs that a pass needs, at an effort of 1 or more. */
const RUNS = 100;

/**
 * At effort 1. `required` is a ceiling, for the search and again for the random runs. `further` is
 * spent in full: up to `search` on further levels, and the rest on random runs.
 */
const WORK = {
  required: 5_000_000,
  leastRequired: 1_000_000,
  further: 2_400_000,
  search: 1_200_000,
};

export interface CheckOptions {
  seed: number;
  /** Multiplies the work that is done. */
  effort: number;
  /** Told what is being done. It answers false once time is up. */
  progress: (activity: string) => boolean;
}

/** Looks for a run in which an algorithm breaks a property. */
export function check(program: Program, options: CheckOptions): Report {
  return new Check(program, options).run();
}

/** A limit of time or memory takes long to reach, so such a failure is not reproduced. */
function isCostly({ failure }: Violation): boolean {
  return failure?.kind === 'limit';
}

class Check {
  readonly #plan;
  readonly #budget: Budget;
  readonly #subject: Subject;
  readonly #sampler: Sampler;
  readonly #requiredRuns: number;
  readonly #searched: Level[] = [];
  #runs = 0;
  #states = 0;
  /** The smallest so far, which is reported if time runs out during the search for a smaller one. */
  #failure: Counterexample | undefined;

  constructor(
    private readonly program: Program,
    private readonly options: CheckOptions,
  ) {
    this.#plan = planFor(program);
    this.#budget = new Budget(options.progress);
    this.#subject = new Subject(program, this.#budget);
    this.#sampler = new Sampler(this.#subject, this.#plan.random, options.seed);
    this.#requiredRuns = Math.max(this.#plan.random.nodes, RUNS * Math.min(1, options.effort));
  }

  run(): Report {
    try {
      this.#findFailure();
      this.#reduce();
    } catch (error) {
      if (!(error instanceof TimeUp)) throw error;
      return this.#verdict('time ran out; raise --timeout');
    }
    return this.#verdict(this.#whyInconclusive());
  }

  #findFailure(): void {
    const { required, further } = this.#plan;
    const { effort } = this.options;
    const ceiling = Math.max(WORK.required * effort, WORK.leastRequired);
    this.#search(required, ceiling);
    this.#sample('anyLayout', ceiling, this.#requiredRuns);
    if (this.#failure ?? this.#whyInconclusive()) return;
    const left = this.#budget.allot(WORK.further * effort);
    this.#search(further, WORK.search * effort, this.#plan.growth);
    this.#sample('smallLayout', left() / 2);
    this.#sample('anyLayout', left());
  }

  /** Why it cannot pass, although nothing has failed. */
  #whyInconclusive(): string | undefined {
    if (!this.#plan.required.every((level) => this.#searched.includes(level)))
      return 'there are too many states to search; raise --effort';
    return this.#sampler.covered.runs < this.#requiredRuns
      ? 'its runs take too much work; raise --effort'
      : undefined;
  }

  #verdict(whyInconclusive: string | undefined): Report {
    const { name: algorithm, overlay, elects = 'any', dynamic = false } = this.program;
    const head = (verdict: Report['verdict']) => ({
      algorithm,
      verdict,
      runs: this.#runs + this.#sampler.covered.runs,
      states: this.#states,
      claims: { overlay, elects, dynamic },
    });
    const failure = this.#failure;
    if (failure) {
      const message = explain(overlay, failure, failure.violation.message);
      const scenario = scenarioFileOf(algorithm, failure, message);
      return { ...head('failed'), property: failure.violation.property, message, scenario };
    }
    const bounds = { exhaustive: this.#searched, random: this.#sampler.covered };
    const covered = `Covered ${describeBounds(bounds, this.#subject.usedRandomness)}.${untested(this.program)}`;
    return whyInconclusive === undefined
      ? { ...head('passed'), message: covered, bounds }
      : {
          ...head('inconclusive'),
          message: `Nothing failed, but ${whyInconclusive}. ${covered}`,
          bounds,
        };
  }

  /** Searches level after level, until one fails or too little work is left for the next. */
  #search(wanted: Level[], work: number, growth = 0): void {
    const left = this.#budget.allot(work);
    const known = this.#failure;
    for (const level of wanted) {
      if (known && level.nodes >= known.layout.nodes.length) return;
      const before = left();
      const { nodes, faults } = level;
      this.#budget.activity = `every schedule on ${count(nodes, 'node')}${faults > 0 ? ` with ${count(faults, 'fault')}` : ''}`;
      const result = this.#searchLevel(level, () => left() > 0);
      if (typeof result === 'object') return this.#accept(result);
      if (result === 'unfinished') return;
      this.#searched.push(level);
      if (left() < growth * (before - left())) return;
    }
  }

  #searchLevel(level: Level, affordable: () => boolean): Counterexample | 'covered' | 'unfinished' {
    let shortest: Counterexample | undefined;
    for (const layout of this.#layouts(level)) {
      if (!affordable()) return shortest ?? 'unfinished';
      const space = this.#subject.spaceOf(layout, 'cached');
      // The search would spend all its work on a run that never ends.
      const opening = space.due(space.initial()).slice(0, 1);
      const { violation, endless } = playOut(space, following(space, opening));
      if (violation && isCostly(violation)) return { layout, schedule: opening, violation };
      if (violation && endless) return shortest ?? { layout, schedule: opening, violation };

      const { failure, complete, states, finalStates } = search(space, this.#subject.cache, {
        faults: level.faults - (layout.down?.length ?? 0),
        affordable,
        depth: shortest?.schedule.length,
      });
      this.#states += states;
      this.#runs += finalStates;
      if (failure) {
        const broken = must(playOut(space, following(space, failure)).violation);
        const found = { layout, schedule: failure, violation: broken };
        if (isCostly(broken)) return found;
        if (failure.length < (shortest?.schedule.length ?? Infinity)) shortest = found;
      }
      if (!complete && !shortest) return 'unfinished';
    }
    return shortest ?? 'covered';
  }

  /** A node that is down from the outset counts as a fault. */
  #layouts({ nodes, faults }: Level): Layout[] {
    const whole = everyLayout(this.program, nodes, this.options.seed);
    if (faults === 0) return whole;
    const lacking = (layout: Layout) => layout.nodes.map((id) => ({ ...layout, down: [id] }));
    return [...whole, ...whole.flatMap(lacking)];
  }

  /** Plays random runs until one fails, there have been so many, or the work is spent. */
  #sample(kind: 'anyLayout' | 'smallLayout', work: number, runs = Infinity): void {
    const left = this.#budget.allot(work);
    while (!this.#failure && this.#sampler.covered.runs < runs && left() > 0) {
      const found = this.#sampler[kind]();
      if (found) this.#accept(found);
    }
  }

  #accept(found: Counterexample): void {
    this.#runs++;
    this.#failure = found;
    if (!isCostly(found.violation)) this.#failure = this.#replay(found, 'audited') ?? found;
  }

  /** An `audited` replay plays a failure as `sim` will, so that what is reported will be seen. */
  #replay({ layout, schedule }: TestCase, mode: StepMode): Counterexample | undefined {
    const space = this.#subject.spaceOf(layout, mode);
    const { violation, chosen } = playOut(space, following(space, schedule));
    return violation && { layout, schedule: chosen, violation };
  }

  /** Shrinks the failure, and then searches the layouts that are smaller still. */
  #reduce(): void {
    const found = this.#failure;
    if (!found || isCostly(found.violation)) return;
    const { property } = found.violation;
    this.#budget.activity = 'shrinking a failure';
    const isCacheable = this.#replay(found, 'cached')?.violation.property === property;
    const mode = isCacheable ? 'cached' : 'audited';
    const shrunk = this.#replay(shrink(this.#subject, mode, found, property), 'audited');
    if (!shrunk || isCostly(shrunk.violation)) return;
    this.#failure = shrunk;
    const unsearched = this.#plan.further.filter((level) => !this.#searched.includes(level));
    this.#search(unsearched, WORK.search * this.options.effort, this.#plan.growth);
  }
}
