import { Random } from '../base/random';
import { count } from '../base/words';
import { plainLayout, randomLayout, scenarioOf, type Layout } from './layouts';
import { Model } from './model';
import { playOut } from './playout';
import { randomScheduler } from './random-scheduler';
import type { Found } from './report';
import { Behaviour } from './transition-cache';

export interface Scope {
  /** The most nodes, and the most faults. */
  nodes: number;
  faults: number;
  /** The sizes that are just too large to search. */
  crowded: readonly number[];
}

const AUDITED_RUNS = 100;
const RUNS_PER_PLAIN_LAB = 20;
const WORK_TO_BEGIN_A_RUN = 20;

/** Plays random runs. */
export class Sampler {
  readonly covered = { runs: 0, nodes: 0, faults: 0 };
  readonly #random: Random;

  constructor(
    private readonly merged: Behaviour,
    private readonly scope: Scope,
    private readonly seed: number,
  ) {
    this.#random = new Random(seed);
  }

  /** One run in a lab of any size, ids and shape. Each size has its turn first, then small ones most. */
  varied(): Found | undefined {
    const { program, effort } = this.merged;
    const [{ runs }, { nodes }, random] = [this.covered, this.scope, this.#random];
    const size = runs < nodes ? runs + 1 : 2 + Math.floor((nodes - 1) * random.fraction() ** 3);
    const behaviour = new Behaviour(program, runs < AUDITED_RUNS ? 'auditing' : 'trusting', effort);
    const found = this.#play(randomLayout(program, size, random), behaviour, 1);
    if (!found && !('init' in program)) program.forget();
    return found;
  }

  /** Runs in a small lab with ids from 1. Most of their steps are known already, so they are cheap. */
  plain(): Found | undefined {
    const { merged } = this;
    const size = this.#random.pick(this.scope.crowded);
    const layout = { ...plainLayout(merged.program, size, this.#random), seed: this.seed };
    return this.#play(layout, merged, RUNS_PER_PLAIN_LAB);
  }

  #play(whole: Layout, behaviour: Behaviour, runs: number): Found | undefined {
    const [{ covered }, random, size] = [this, this.#random, whole.nodes.length];
    const most = size > 1 ? this.scope.faults : 0;
    const down = most > 0 && random.fraction() < 0.15 ? [random.pick(whole.nodes)] : [];
    const layout = { ...whole, down };
    const model = new Model(scenarioOf(behaviour.program, layout), behaviour);
    behaviour.effort.doing = count(covered.runs, 'random run');
    for (let run = 0; run < runs; run++) {
      behaviour.effort.spend(WORK_TO_BEGIN_A_RUN);
      // More than half have all the faults that they may: the first ones only set the scene.
      const faults = Math.min(most - down.length, random.integer(0, 2 * most));
      const { breach, chosen, state } = playOut(model, randomScheduler(model, random, faults));
      if (breach) return { layout, schedule: chosen, breach };
      covered.runs++;
      covered.nodes = Math.max(covered.nodes, size);
      covered.faults = Math.max(covered.faults, state.terrain.faults.length + down.length);
    }
    return undefined;
  }
}
