import { must, UserError } from '../../src/base/errors';
import { validate } from '../../src/base/validate';
import { algorithmNamed } from '../../src/catalogue/built-ins';
import type { YieldOf } from '../../src/jobs/tasks';
import {
  scenarioFileSchema,
  type ScenarioEvent,
  type ScenarioFile,
} from '../../src/scenario/scenario-file';
import type { Traits } from '../../src/sdk/traits';
import type { LabStore } from '../bridge/lab-store.svelte';
import { notice } from '../components/notice.svelte';
import type { AlgorithmLibrary } from '../jobs/algorithm-library';
import { JobRunner } from '../jobs/job-runner.svelte';
import { MAX_DRAWN_NODES } from '../picture/scene';
import { Player } from '../playback/player.svelte';
import { idsOf, withAlgorithm } from './edits';

/** An action after the end of a run is delayed by this, to separate it from that run. */
const AFTERWARDS_MS = 200;

/** A trace holds no more than this many steps anyway. */
const WINDOW_BUDGET = 200_000;

type Result = YieldOf<'simulate'>;

/** A simulated lab. Every control edits its scenario, which is then simulated again. */
export class Simulator {
  readonly player = new Player();
  readonly runner: JobRunner;
  /** The scenario. It always has a topology or mobility, and includes its script's source. */
  file = $state.raw<ScenarioFile>({
    algorithm: 'chang-roberts',
    topology: 'ring',
    nodes: [3, 7, 1, 8, 4, 6, 2, 5],
    initiators: 'all',
    seed: 1,
  });
  result = $state.raw<Result | null>(null);
  /** The traits that the scenario's script declares. */
  #script = $state.raw<Traits | null>(null);
  readonly algorithm: Traits = $derived(
    this.file.source === undefined ? algorithmNamed(this.file.algorithm) : must(this.#script),
  );

  constructor(
    lab: LabStore,
    private readonly library: AlgorithmLibrary,
  ) {
    this.runner = new JobRunner(lab);
  }

  /** Runs a scenario from its start. If it is invalid, this throws and keeps the current one. */
  async open(input: unknown): Promise<void> {
    const file = validate(scenarioFileSchema, input);
    if (idsOf(file).length > MAX_DRAWN_NODES) {
      throw new UserError(
        `the window draws at most ${MAX_DRAWN_NODES} nodes; run larger scenarios with "ringleader sim"`,
      );
    }
    const choice = await this.library.choose(await this.#scriptOf(file), this.runner);
    if (!choice) return;
    const { label, traits, source } = choice;
    const whole = { ...(input as ScenarioFile), algorithm: label, source };
    await this.#simulate(whole, (result) => {
      this.#script = traits;
      this.file = file.mobility ? whole : { ...whole, topology: result.about.topology };
      this.#play(result);
    });
  }

  /** Changes the algorithm, and also the overlay if the algorithm needs another. */
  choose(label: string): void {
    void notice.attempt(async () => {
      const reference = await this.library.referenceTo(label);
      const choice = await this.library.choose(reference, this.runner);
      if (choice) await this.open(withAlgorithm(this.file, this.algorithm, choice));
    });
  }

  edit(file: ScenarioFile): void {
    this.#change(file, (result) => this.#play(result));
  }

  /** Adds an event at the playback position, and removes all later events but requests. */
  act(action: Omit<ScenarioEvent, 'at'>): void {
    const { runState, atEnd } = this.player;
    const now = runState?.timeMs ?? 0;
    const earlier = (this.file.events ?? []).filter(
      ({ at, request }) => atEnd || at <= now || request,
    );
    const at =
      Math.ceil(Math.max(now, ...(atEnd ? earlier : []).map((event) => event.at))) +
      (atEnd ? AFTERWARDS_MS : 1);
    const { description, schedule, ...rest } = this.file;
    const file = { ...rest, events: [...earlier, { at, ...action }] };
    // The seed is the same, so playback can continue. Only a problem's own requests may be spread anew.
    if (schedule) this.edit(file);
    else this.#change(file, ({ trace }) => this.player.resume(must(trace)));
  }

  /** A browser cannot read a script by its path, so use the draft with the same file name. */
  async #scriptOf({ algorithm, source }: ScenarioFile) {
    if (source !== undefined) return { label: algorithm, source };
    const label = algorithm.replace(/^.*[/\\]/, '');
    const known = label.includes('.') || this.library.labels.includes(label);
    return known ? this.library.referenceTo(label) : label;
  }

  /** The controls show the change at once, so that the next one builds on it. */
  #change(file: ScenarioFile, show: (result: Result) => void): void {
    const before = this.file;
    this.file = file;
    void notice.attempt(() =>
      this.#simulate(file, show).catch((error: unknown) => {
        this.file = before;
        throw error;
      }),
    );
  }

  #simulate(file: ScenarioFile, show: (result: Result) => void): Promise<void> {
    const input = { file, trace: true, budget: WINDOW_BUDGET };
    return this.runner.run('simulate', input, (result) => {
      this.result = result;
      show(result);
    });
  }

  #play({ trace }: Result): void {
    const { mobility } = this.file;
    this.player.viewpoint = null;
    this.player.axis = mobility && mobility.model !== 'still' ? 'clock' : 'logical';
    this.player.open(must(trace), true);
  }
}
