import { Timer } from '../base/clock';
import { must, UserError } from '../base/errors';
import type { Id } from '../base/id';
import { shorten } from '../base/words';
import { valueOf } from '../model/monitor';
import { MAX_FAILURE_LENGTH, isSlowed } from '../protocol/settings';
import type { Controls, Experiment } from '../protocol/experiments';
import type { FrameOf } from '../protocol/frames';
import { Run, type RunOwner } from '../runs/run';
import { neighbourChanges, startersIn } from '../runtime/input';
import { problemOf, semanticsOf } from '../runtime/semantics';
import type { Data } from '../sdk/api';
import { TIMELY_MS } from '../sdk/problem';
import { placesOf } from '../topology/places';
import { Client } from './client';
import { Contacts } from './contacts';
import { FaultyLinks } from './faulty-links';
import { algorithmIn, areOnOneSide, overlayOf } from './layout';
import { LeaderWatch } from './leader-watch';
import type { OwnRecord } from './own-record';
import type { ExperimentParts } from './parts';

/** A process boots when every participant has answered, or else after this long. */
const GATHERING_MS = 1000;
const MAX_EARLY_MESSAGES = 10_000;

/** The journal is written this often even if nothing happens, so that a kill can be dated. */
const ALIVE_MS = 1000;

/** The problem's own requests are this far apart. After one that gets no output, it waits for longer. */
const AUTO_MS = { least: 300, most: 900, unanswered: 5000 };

type Arrival = { from: Id; frame: FrameOf<'experiment-message'> };

/** This node's part in a running experiment. Its process may crash and boot again meanwhile. */
export class Participant {
  /** Resolves when the process has first booted, or when it is clear that it will not. */
  readonly begun: Promise<void>;
  readonly client: Client;
  /** The messages of the boots that have ended. */
  #sentBefore = 0;
  #run: Run | null = null;
  /** Why its process has stopped for good, if it has. */
  #failure: string | null = null;
  #controls: Controls;
  /** The messages that came before the first boot. Null after it. */
  #early: Arrival[] | null = [];
  #resolveBegun!: () => void;
  /** What the present step has sent and output. */
  readonly #effects: (() => void)[] = [];
  #up: Id[] = [];
  #requestChain = 0;
  #unansweredAt = -Infinity;
  readonly #id: Id;
  readonly #aliveAt: number;
  readonly #keepAlive: Timer;
  readonly #overlay;
  readonly #place;
  readonly #contacts: Contacts;
  readonly #links: FaultyLinks;
  readonly #leaderWatch: LeaderWatch;
  readonly #gathering: Timer;
  readonly #auto: Timer;

  constructor(
    private readonly parts: ExperimentParts,
    readonly experiment: Experiment,
    private readonly record: OwnRecord,
  ) {
    const { host, membership, room } = parts;
    const id = (this.#id = membership.memberList.self.id);
    const others = experiment.participants.filter((other) => other !== id);
    this.begun = new Promise((resolve) => (this.#resolveBegun = resolve));
    this.#controls = room.controlsOf(experiment);
    this.#overlay = overlayOf(experiment);
    this.#place = must(placesOf(this.#overlay, id).get(id));
    this.client = new Client(experiment, id, record.journal.all());
    this.#contacts = new Contacts(parts, experiment, others, record.clock);
    this.#links = new FaultyLinks(host, {
      id,
      recorder: record.recorder,
      controls: () => this.#controls,
      transmit: (to, frame) => {
        if (this.#isOpen(to)) this.#contacts.send(to, frame);
      },
      met: (fault) => record.met(fault),
    });
    this.#leaderWatch = new LeaderWatch(host.clock, membership);
    this.#aliveAt = record.journal.checkpoint.clock;
    this.#keepAlive = new Timer(host.clock, () => {
      record.journal.save();
      this.#keepAlive.set(ALIVE_MS);
    });
    this.#auto = new Timer(host.clock, () => this.#makeOwnRequest());
    this.#gathering = new Timer(host.clock, () => this.#begin());
    this.#gathering.set(others.length > 0 ? GATHERING_MS : 0);

    this.#contacts.compared.on(() => {
      if (this.#gathering.pending && record.clock.hasComparedAll) this.#begin();
    });
    this.#contacts.received.on((arrival) => this.#receive(arrival));
    this.#contacts.changed.on((interrupted) => this.#updateNeighbours(interrupted));
    this.#contacts.partitioned.on((time) => record.met('partition', time));
    this.#contacts.lost.on((entry) => record.journal.add(entry));
    record.journal.failed.on((cause) => this.#halt(`node ${id} could not use its disk: ${cause}`));
  }

  get sent(): number {
    return this.#sentBefore + (this.#run?.sent.total ?? 0);
  }

  get isUp(): boolean {
    return this.#run !== null;
  }

  /** Its process's latest `node.decide`. */
  get decision(): Id | null {
    return this.#run?.decision ?? null;
  }

  request(given: Data): Data {
    const run = this.#run;
    if (!run) throw new UserError(this.#failure ?? `node ${this.#id} is down in this experiment`);
    const request = this.client.make(given);
    this.#requestChain++;
    this.parts.emit({ event: 'requested', request });
    run.feed({ kind: 'request', request: JSON.parse(JSON.stringify(request)) as Data });
    return request;
  }

  control(controls: Controls): void {
    const before = this.#controls;
    this.#controls = controls;
    if (this.#early) return;
    if (controls.apart.join() !== before.apart.join()) this.#noteSplit();
    if (controls.off.includes(this.#id)) this.#crash();
    else if (!this.#run && this.#failure === null) this.#boot();
    this.#run?.pacer.setPace(controls);
    if (controls.paused && before.paused && controls.steps > before.steps) this.#run?.pacer.step();
    this.#updateNeighbours();
    if (controls.auto) this.#auto.ensure(this.parts.host.random.between(0, AUTO_MS.least));
  }

  end(): void {
    this.#endRun();
    this.#failure ??= 'the experiment has stopped';
    this.record.journal.save();
    this.#contacts.close();
    for (const timer of [this.#gathering, this.#auto, this.#keepAlive]) timer.clear();
    this.#resolveBegun();
  }

  #begin(): void {
    const early = this.#early ?? [];
    const { algorithm, participants } = this.experiment;
    this.#early = null;
    this.#gathering.clear();
    this.#keepAlive.set(ALIVE_MS);
    const problem = problemOf(algorithmIn(this.experiment));
    this.parts.emit({ event: 'run', algorithm, problem, participants });
    if (this.#controls.apart.length > 0) this.#noteSplit();
    this.control(this.#controls);
    for (const arrival of early) this.#receive(arrival);
    this.#resolveBegun();
  }

  #boot(): void {
    const { experiment, record, client } = this;
    const { participants, seed, script, owner } = experiment;
    const { memberList } = this.parts.membership;
    const algorithm = algorithmIn(experiment);
    const { fixedParticipants, survivesFaults } = semanticsOf(algorithm);
    const boot = Math.max(record.journal.checkpoint.boot, this.#contacts.rememberedBoot) + 1;
    const time = record.clock.now();
    record.journal.add({ kind: 'boot', time, boot, aliveAt: this.#aliveAt });
    this.#contacts.booted(boot, time);
    client.booted(boot);
    this.#up = this.#neighboursUp();
    const down = [...this.#place.weights.keys()].filter(
      (id) => survivesFaults && !this.#up.includes(id),
    );
    const spec = {
      self: memberList.self,
      members: [],
      algorithm,
      params: { ...algorithm.params },
      overlay: this.#overlay,
      place: this.#place,
      component: participants,
      settings: { ...this.#controls, script },
      late: boot > 1,
      boot,
      context: {
        down,
        seed,
        ...(fixedParticipants && { participants, value: valueOf(this.#id, seed) }),
      },
      durable: record.journal.checkpoint.durable,
    };
    const run = new Run(experiment.name, spec, this.parts.host, this.#owner());
    if (run.ended) return;
    this.#run = run;
    const isStarter = startersIn(participants, [owner]).includes(this.#id);
    if (survivesFaults || algorithm.starts === 'all' || isStarter) run.feed({ kind: 'start' });
    // A proposal or a vote is repeated after a restart, until the node has decided.
    const repeated = client.requests > 0 && this.isUp ? client.required : undefined;
    if (repeated) this.#offer(repeated);
  }

  #owner(): RunOwner {
    const { experiment, record, client } = this;
    return {
      recorder: record.recorder,
      // The allowance grows with all requests of the run. A node can only estimate those from above.
      requestsMade: () => this.#requestChain * experiment.participants.length,
      send: (to, { envelope }) => {
        const stamp = { clock: record.clock.now(), requests: this.#requestChain };
        const frame = {
          type: 'experiment-message',
          experiment: experiment.name,
          envelope,
          ...stamp,
        } as const;
        this.#effects.push(() => this.#links.send(to, frame));
      },
      output: (output) => {
        client.output(output);
        this.#unansweredAt = -Infinity;
        this.#effects.push(() =>
          this.parts.emit({ event: 'output', algorithm: experiment.algorithm, output }),
        );
      },
      stepTaken: ({ durable }) => record.journal.commit(durable, this.#effects.splice(0)),
      failed: (cause) => {
        const message = shorten(cause, MAX_FAILURE_LENGTH);
        record.journal.add({ kind: 'failure', time: record.clock.now(), message });
        this.#halt(message);
      },
    };
  }

  #receive(arrival: Arrival): void {
    const { from, frame } = arrival;
    if (this.#early) {
      if (this.#early.length < MAX_EARLY_MESSAGES) this.#early.push(arrival);
      else this.record.met('loss');
    }
    if (!this.#run || !areOnOneSide(this.#controls, from, this.#id)) return;
    const { clock } = this.record;
    if (isSlowed(this.#controls) || clock.now() - frame.clock > TIMELY_MS) this.record.met('delay');
    this.#requestChain = Math.max(this.#requestChain, frame.requests);
    if (from === this.#run.decision) this.#leaderWatch.heardFrom(from);
    this.#run.deliver(from, frame.envelope);
  }

  /** Whether the faults that users have injected let messages through to this participant. */
  #isOpen(id: Id): boolean {
    return !this.#controls.off.includes(id) && areOnOneSide(this.#controls, id, this.#id);
  }

  #neighboursUp(): Id[] {
    const { memberList } = this.parts.membership;
    return [...this.#place.weights.keys()].filter(
      (id) => memberList.member(id) && this.#isOpen(id),
    );
  }

  /** A neighbour whose link was interrupted goes down, even if it comes up again at once. */
  #updateNeighbours(interrupted?: Id): void {
    const [before, after] = [this.#up, this.#neighboursUp()];
    const between = before.filter((id) => id !== interrupted);
    this.#up = after;
    const run = this.#run;
    if (!run?.semantics.survivesFaults) return;
    for (const change of [
      ...neighbourChanges(before, between),
      ...neighbourChanges(between, after),
    ])
      run.feed(change);
  }

  #noteSplit(): void {
    const links = this.#overlay.links.filter(([a, b]) => areOnOneSide(this.#controls, a, b));
    if (this.#controls.apart.length > 0) this.record.met('partition');
    this.record.recorder.add({
      kind: 'overlay',
      overlay: { ...this.#overlay, links },
      afresh: false,
    });
  }

  #makeOwnRequest(): void {
    const { clock, random } = this.parts.host;
    const { auto, paused, paceMs } = this.#controls;
    if (!auto) return;
    this.#auto.set(random.between(AUTO_MS.least, AUTO_MS.most) + 3 * paceMs);
    if (paused || !this.#run || !this.client.takesMore) return;
    const isPatient = clock.now() - this.#unansweredAt < AUTO_MS.unanswered + 10 * paceMs;
    const { required, offered } = this.client;
    const request =
      required ?? (offered.length > 0 && !isPatient ? random.pick(offered) : undefined);
    if (!request) return;
    if (!required) this.#unansweredAt = clock.now();
    this.#offer(request);
  }

  /** Makes a request that no user is waiting for. It can still be refused, as when its id is taken. */
  #offer(request: Data): void {
    try {
      this.request(request);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.parts.emit({ event: 'warning', message: error.message });
    }
  }

  #crash(): void {
    if (!this.#run) return;
    this.#endRun();
    this.record.recorder.add({ kind: 'crash', node: this.#id });
  }

  #halt(message: string): void {
    this.#endRun();
    this.#failure = message;
    this.parts.emit({ event: 'error', message });
  }

  #endRun(): void {
    this.#sentBefore = this.sent;
    this.#run?.end();
    this.#run = null;
    this.#effects.length = 0;
  }
}
