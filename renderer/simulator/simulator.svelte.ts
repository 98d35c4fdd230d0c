import { Refusal } from '../../src/base/errors';
import type { ScenarioEvent, ScenarioFile } from '../../src/sim/scenario-file';
import { readScenario } from '../../src/sim/scenario';
import { notice } from '../components/notice.svelte';
import { MAX_DRAWN_NODES } from '../picture/scene';
import { Player } from '../playback/player.svelte';
import { Background } from './background.svelte';
import type { YieldOf } from './tasks';

/** What is done after a run has ended comes this much later, so that it reads as a new episode. */
const AFTERWARDS_MS = 200;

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
      this.player.open(trace, true);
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
    this.#simulate(file, ({ trace }) => this.player.resume(trace));
  }

  #simulate(file: ScenarioFile, show: (result: YieldOf<'simulate'>) => void): void {
    const before = this.file;
    this.file = file;
    void notice.attempt(() =>
      this.background
        .run('simulate', file, (result) => {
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
