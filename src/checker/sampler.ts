import { Random } from '../base/random';
import { count } from '../base/words';
import { playOut } from '../model/playout';
import { plainLayout, randomLayout, type Layout } from './layouts';
import { randomScheduler } from './random-scheduler';
import type { Counterexample } from './report';
import type { StepMode, Subject } from './subject';

export interface Scope {
  /** The most nodes, and the most faults. */
  nodes: number;
  faults: number;
  /** The sizes that are just too large to search. */
  smallSizes: readonly number[];
}

const AUDITED_RUNS = 100;
const RUNS_PER_SMALL_LAYOUT = 20;
const WORK_TO_BEGIN_A_RUN = 20;

/** Plays random runs. */
export class Sampler {
  readonly covered = { runs: 0, nodes: 0, faults: 0 };
  readonly #random: Random;

  constructor(
    private readonly subject: Subject,
    private readonly scope: Scope,
    private readonly seed: number,
  ) {
    this.#random = new Random(seed);
  }

  /** One run on a random layout. Each size is tried once, and after that small sizes are favoured. */
  anyLayout(): Counterexample | undefined {
    const { program } = this.subject;
    const [{ runs }, { nodes }, random] = [this.covered, this.scope, this.#random];
    const size = runs < nodes ? runs + 1 : 2 + Math.floor((nodes - 1) * random.fraction() ** 3);
    const mode = runs < AUDITED_RUNS ? 'audited' : 'plain';
    const found = this.#play(randomLayout(program, size, random), mode, 1);
    if (!found) program.reset();
    return found;
  }

  /** Runs on a small layout with ids from 1. Most of their steps are in the cache, so they are cheap. */
  smallLayout(): Counterexample | undefined {
    const size = this.#random.pick(this.scope.smallSizes);
    const layout = { ...plainLayout(this.subject.program, size, this.#random), seed: this.seed };
    return this.#play(layout, 'cached', RUNS_PER_SMALL_LAYOUT);
  }

  #play(whole: Layout, mode: StepMode, runs: number): Counterexample | undefined {
    const [{ covered }, random, size] = [this, this.#random, whole.nodes.length];
    const most = size > 1 ? this.scope.faults : 0;
    const down = most > 0 && random.fraction() < 0.15 ? [random.pick(whole.nodes)] : [];
    const layout = { ...whole, down };
    const space = this.subject.spaceOf(layout, mode);
    const { budget } = this.subject;
    budget.activity = count(covered.runs, 'random run');
    for (let run = 0; run < runs; run++) {
      budget.spend(WORK_TO_BEGIN_A_RUN);
      // More than half of the runs get the most faults, because most bugs need several.
      const faults = Math.min(most - down.length, random.integer(0, 2 * most));
      const { violation, chosen, state } = playOut(space, randomScheduler(space, random, faults));
      if (violation) return { layout, schedule: chosen, violation };
      covered.runs++;
      covered.nodes = Math.max(covered.nodes, size);
      covered.faults = Math.max(covered.faults, state.faults + down.length);
    }
    return undefined;
  }
}
