import { UserError } from '../../src/base/errors';
import { Random } from '../../src/base/random';
import { count } from '../../src/base/words';
import type { Report } from '../../src/checker/report';
import type { Reference } from '../../src/jobs/tasks';
import { MAX_SOURCE_LENGTH, type ScriptFailure } from '../../src/runtime/script';
import type { ScenarioFile } from '../../src/scenario/scenario-file';
import type { Lab } from '../bridge/lab.svelte';
import { Simulator } from '../simulator/simulator.svelte';
import { Background } from '../work/background.svelte';
import type { Library } from '../work/library';
import template from './template.ts?raw';

/** The label under which the API's types are read. No algorithm's name has a space. */
export const API = 'The API';

/** As `--effort` of the command line. */
export const EFFORTS = { quick: 0.1, usual: 1, thorough: 5 };
export type Effort = keyof typeof EFFORTS;

const TRIAL_NODES = 5;
const NAME = /(?<=\bname:\s*['"`])[^'"`\n]*/;

/** The latest simulation or check, and the text that it was of. */
interface Trial {
  label: string;
  source: string | null;
  /** Null for a simulation. */
  report: Report | null;
}

/** What is open in the editor, and what has been found out about it. */
export class Workbench {
  readonly simulator: Simulator;
  readonly checker: Background;
  trial = $state.raw<Trial | null>(null);
  effort = $state<Effort>('usual');
  #wanted = $state<string | null>(null);
  #seed = 0;

  constructor(
    private readonly lab: Lab,
    readonly library: Library,
  ) {
    this.simulator = new Simulator(lab, library);
    this.checker = new Background(lab);
  }

  /** What is open. At first it is the draft that was worked on last. */
  get label(): string | undefined {
    const wanted = this.#wanted;
    const exists = wanted === API || (wanted !== null && this.library.labels.includes(wanted));
    return exists ? wanted : [...this.lab.drafts.sources.keys()][0];
  }

  /** The fault that the latest trial ran into, which it tells as "line 7: cause". */
  get failure(): ScriptFailure | null {
    const told = this.trial?.report
      ? this.trial.report.property === 'fault' && this.trial.report.message
      : this.trial && this.simulator.result?.outcome.stopped;
    const [, line, cause] = /: line (\d+): (.*?)\.?$/s.exec(told || '') ?? [];
    return cause === undefined ? null : { cause, line: Number(line) };
  }

  open(label: string): void {
    this.#wanted = label;
  }

  /** Begins a draft, whose algorithm gets a name of its own. */
  copy(name = 'ring', source = template): void {
    const stem = this.lab.drafts.freeStem(`my-${name.replace(/^my-|\.[jt]s$/g, '').slice(0, 50)}`);
    const start = Math.max(0, source.indexOf('export default'));
    const renamed = source.slice(start).replace(NAME, stem.replace(/[ ._]/g, '-'));
    this.#add(`${stem}.ts`, source.slice(0, start) + renamed);
  }

  /** Begins a draft from a user's file, which is left as it is. */
  adopt(fileName: string, source: string): void {
    if (source.length > MAX_SOURCE_LENGTH)
      throw new UserError(`a script may have at most ${count(MAX_SOURCE_LENGTH, 'character')}`);
    const words = fileName.replace(/\.\w+$/, '').match(/[\p{L}\d][\p{L}\p{M}\d]*/gu) ?? ['draft'];
    const stem = this.lab.drafts.freeStem(words.join('-').slice(0, 64).toWellFormed());
    this.#add(`${stem}.${/\.[cm]?js$/i.test(fileName) ? 'js' : 'ts'}`, source);
  }

  /** Each click tries other ids and delays. */
  async simulate(label: string): Promise<void> {
    this.stop();
    const reference = await this.library.referenceTo(label);
    const source = sourceOf(reference);
    const seed = ++this.#seed;
    const nodes = new Random(seed).shuffle(Array.from({ length: TRIAL_NODES }, (_, at) => at + 1));
    await this.#show({ algorithm: label, nodes, seed }, { label, source, report: null });
  }

  async check(label: string): Promise<void> {
    this.stop();
    const algorithm = await this.library.referenceTo(label);
    const reports: Report[] = [];
    await this.checker.run('check', { algorithm, effort: EFFORTS[this.effort] }, (report) =>
      reports.push(report),
    );
    const [report] = reports;
    if (!report) return;
    const trial = { label, source: sourceOf(algorithm), report };
    if (report.scenario) await this.#show({ ...report.scenario, algorithm: label }, trial);
    else this.trial = trial;
  }

  async runOnLab(label: string): Promise<void> {
    const source = this.lab.drafts.sources.get(label);
    const { name } =
      source === undefined ? { name: label } : await this.lab.ask({ type: 'load', source });
    await this.lab.ask({ type: 'elect', algorithm: name });
  }

  stop(): void {
    this.checker.stop();
    this.simulator.background.stop();
    this.simulator.player.pause();
  }

  async #show(scenario: ScenarioFile, trial: Trial): Promise<void> {
    const before = this.simulator.result;
    await this.simulator.open({ ...scenario, source: trial.source ?? undefined });
    // It may have been stopped.
    if (this.simulator.result !== before) this.trial = trial;
  }

  #add(file: string, source: string): void {
    this.lab.drafts.write(file, source);
    this.open(file);
  }
}

function sourceOf(reference: Reference): string | null {
  return typeof reference === 'string' ? null : reference.source;
}
