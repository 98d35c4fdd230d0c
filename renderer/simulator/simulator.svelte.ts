import { must, Refusal } from '../../src/base/errors';
import type { ScenarioEvent, ScenarioFile } from '../../src/sim/scenario-file';
import { readScenario } from '../../src/sim/scenario';
import type { YieldOf } from '../../src/work/tasks';
import { notice } from '../components/notice.svelte';
import { MAX_DRAWN_NODES } from '../picture/scene';
import { Player } from '../playback/player.svelte';
import { Background } from './background.svelte';

/** What is done after a run has ended comes this much later, so that it reads as a new episode. */
const AFTERWARDS_MS = 200;

/** A trace holds no more than this many steps anyway. */
const WINDOW_BUDGET = 200_000;

/** A simulated lab. Every control edits its scenario, which is then simulated again. */
export class Simulator {
  readonly player = new Player();
  readonly background = new Background();
  file = $state.raw<ScenarioFile>({
    algorithm: 'chang-roberts',
    nodes: [3, 7, 1, 8, 4, 6, 2, 5],
    initiators: 'all',
    seed: 1,
  });
  result = $state.raw<YieldOf<'simulate'> | null>(null);

  /** Runs a scenario from its start. A bad one is refused, and the present one stays. */
  open(input: unknown): void {
    const { algorithm, overlay, mobility } = readScenario(input);
    if (overlay.order.length > MAX_DRAWN_NODES) {
      throw new Refusal(
        `the window draws at most ${MAX_DRAWN_NODES} nodes; run larger scenarios with "ringleader sim"`,
      );
    }
    this.#simulate({ ...(input as ScenarioFile), algorithm: algorithm.name }, ({ trace }) => {
      this.player.viewer = null;
      this.player.axis = mobility && mobility.model !== 'still' ? 'clock' : 'logical';
      this.player.open(must(trace), true);
    });
  }

  edit(file: ScenarioFile): void {
    void notice.attempt(() => this.open(file));
  }

  /** Makes something happen where the playback stands. What was to happen later is dropped. */
  act(action: Omit<ScenarioEvent, 'at'>): void {
    const { frame, atEnd } = this.player;
    const now = frame?.timeMs ?? 0;
    const earlier = (this.file.events ?? []).filter(({ at }) => atEnd || at <= now);
    const at =
      Math.ceil(Math.max(now, ...earlier.map((event) => event.at))) + (atEnd ? AFTERWARDS_MS : 1);
    const file = { ...this.file, description: undefined, events: [...earlier, { at, ...action }] };
    // The past is the same as before, since the seed is, so the playback can simply go on.
    this.#simulate(file, ({ trace }) => this.player.resume(must(trace)));
  }

  #simulate(file: ScenarioFile, show: (result: YieldOf<'simulate'>) => void): void {
    const before = this.file;
    this.file = file;
    void notice.attempt(() =>
      this.background
        .run('simulate', { file, trace: true, budget: WINDOW_BUDGET }, (result) => {
          this.result = result;
          show(result);
        })
        .catch((error: unknown) => {
          this.file = before;
          throw error;
        }),
    );
  }
}
