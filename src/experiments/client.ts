import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { count } from '../base/words';
import { PROBLEMS } from '../catalogue/problems';
import { Monitor, type World } from '../model/monitor';
import { Network } from '../model/network';
import type { Experiment, JournalEntry } from '../protocol/experiments';
import { problemOf } from '../runtime/semantics';
import type { Data } from '../sdk/api';
import type { Problem } from '../sdk/problem';
import { algorithmIn, overlayOf } from './layout';

/** For one node in one experiment. The problem remembers each, so this limits the memory. */
const MAX_REQUESTS = 100_000;
const MAX_REQUEST_LENGTH = 16 * 1024;

/** For a problem from a file, which a node does not run. It accepts every request. */
const ANY_PROBLEM: Problem = { name: '', properties: {}, init: () => null, goal: () => undefined };

/** The problem's user on one node. It runs the problem on that node's own events, to know what may be asked. */
export class Client implements World {
  readonly now = 0;
  readonly closing = false;
  readonly isRecorded = true;
  readonly network: Network;
  problemState: unknown;
  /** How many requests this node has had, in all its boots. */
  requests = 0;
  readonly #monitor: Monitor;
  #boot = 0;

  constructor(
    experiment: Experiment,
    private readonly node: Id,
    journal: Iterable<JournalEntry>,
  ) {
    const algorithm = algorithmIn(experiment);
    const problem = PROBLEMS.find(({ name }) => name === problemOf(algorithm)) ?? ANY_PROBLEM;
    this.network = Network.of({ overlay: overlayOf(experiment), down: [], drawn: true });
    this.#monitor = new Monitor({ algorithm, problem, seed: experiment.seed }, this);
    this.#monitor.begin();
    for (const entry of journal) {
      if (entry.kind === 'boot') this.booted(entry.boot);
      else if (entry.kind === 'output') this.output(entry.output);
      else if (entry.kind === 'request') this.#note(entry.request);
    }
  }

  label(count: number): string {
    return `${this.node}.${this.#boot}.${count}`;
  }

  booted(boot: number): void {
    const { node } = this;
    if (this.#boot > 0) this.#monitor.observe({ kind: 'crash', node });
    this.#boot = boot;
    this.#monitor.observe({ kind: 'boot', node });
  }

  output(output: Data): void {
    this.#monitor.observe({ kind: 'output', node: this.node, output });
  }

  get takesMore(): boolean {
    return this.requests < MAX_REQUESTS;
  }

  /** The request that the problem requires now, if any. It has no id yet. */
  get required(): Data | undefined {
    return this.#monitor.required(this.node);
  }

  /** The requests that the problem could make now. They have no id yet. */
  get offered(): Data[] {
    return this.#monitor.offered(this.node).map(({ id, ...request }) => request);
  }

  /** Returns the request as the node gets it, with an id. Throws if the node may not get it. */
  make(given: Data): Data {
    const { node } = this;
    if (!this.takesMore)
      throw new UserError(
        `a node takes at most ${count(MAX_REQUESTS, 'request')} in one experiment`,
      );
    if (JSON.stringify(given).length > MAX_REQUEST_LENGTH)
      throw new UserError(`a request may have at most ${count(MAX_REQUEST_LENGTH, 'character')}`);
    const { id = this.label(this.requests + 1) } = given;
    const accepted = this.#monitor.accept(node, { ...given, id });
    if (!accepted) throw new UserError(`node ${node} may not get the request ${given.type} now`);
    const request = { ...accepted, id };
    this.#note(request);
    return request;
  }

  #note(request: Data): void {
    this.requests++;
    this.#monitor.observe({ kind: 'request', node: this.node, request });
  }
}
