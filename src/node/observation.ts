import { Refusal } from '../base/errors';
import { ascending, type Id } from '../base/id';
import type { Links } from '../membership/links';
import type { Membership } from '../membership/membership';
import type { Answer, AnswerAbout, Chunk, Question } from '../protocol/frames';
import type { Host } from '../protocol/host';
import { addressText } from '../protocol/profile';
import { isSlowed } from '../protocol/settings';
import { Questions } from '../services/questions';
import { merge, type NodeRecord } from '../trace/merge';
import { MAX_TRACE_EVENTS, TRACE_FORMAT, TRACE_VERSION, type Trace } from '../trace/trace';
import type { CommandOf } from './contract';
import type { Elections } from './elections';
import type { Run } from './run';

/** Looks at any member from this one: its state, its record of a run. It changes no run. */
export class Observation {
  readonly #questions: Questions;

  constructor(
    private readonly host: Host,
    private readonly membership: Membership,
    links: Links,
    private readonly elections: Elections,
    private readonly chunk: () => Chunk,
  ) {
    this.#questions = new Questions(host.clock, membership.roster, links, (question) =>
      this.#answer(question),
    );
  }

  async ask<Q extends Question>(id: Id, question: Q): Promise<AnswerAbout<Q['about']>> {
    const { roster } = this.membership;
    if (id === roster.self.id) return this.#answer(question) as AnswerAbout<Q['about']>;
    const peer = roster.member(id);
    if (!peer) throw new Refusal(`node ${id} is not a member`);
    const answer = await this.#questions.ask(peer, question);
    if (!answer) throw new Refusal(`node ${id} did not answer`);
    return answer;
  }

  async trace({ run: name }: CommandOf<'trace'>): Promise<Trace> {
    const { runs } = this.elections;
    const run = name === undefined ? runs[0] : runs.find((candidate) => candidate.name === name);
    if (!run)
      throw new Refusal(name === undefined ? 'there has been no run yet' : 'that run is too old');

    const { self, overlay, algorithm } = run.view;
    const others = [...run.cast.values()].filter(({ id, observer }) => id !== self.id && !observer);
    const fetched = await Promise.all(others.map(({ token }) => this.#fetch(token, run)));
    // Read last, this node's own record holds the receipt of all that the others say they sent it.
    const own = {
      events: run.journal.events(),
      offsetMs: run.startedAt,
      truncated: run.journal.truncated,
    };
    const records = [own, ...fetched.filter((record) => record !== undefined)];
    const events = merge(records);
    return {
      format: TRACE_FORMAT,
      version: TRACE_VERSION,
      source: 'lab',
      algorithm: algorithm.name,
      nodes: [...run.cast.values()].map(({ id, name, address }) => ({
        id,
        name,
        address: addressText(address),
      })),
      overlay,
      missing: ascending(others.filter((_, index) => !fetched[index]).map(({ id }) => id)),
      truncated: events.length > MAX_TRACE_EVENTS || records.some(({ truncated }) => truncated),
      unfinished: !run.ended && isSlowed(this.elections.view.settings),
      events: events.slice(-MAX_TRACE_EVENTS),
    };
  }

  /** Wall clocks may be minutes apart, so a record is placed by when it was asked for. */
  async #fetch(
    token: string,
    run: Run,
  ): Promise<(NodeRecord & { truncated: boolean }) | undefined> {
    const peer = this.membership.roster.launch(token);
    if (!peer?.alive) return;
    const askedAt = this.host.clock.now();
    const answer = await this.#questions.ask(peer, { about: 'record', run: run.name });
    if (!answer?.events) return;
    // The question is short and the answer long, so the first half of a round trip is the guess.
    const answeredAt =
      askedAt + Math.min(peer.roundTrip.allowanceMs, this.host.clock.now() - askedAt) / 2;
    return {
      events: answer.events,
      truncated: answer.truncated,
      offsetMs: answeredAt - answer.nowMs,
    };
  }

  #answer(question: Question): Answer {
    const { runs } = this.elections;
    switch (question.about) {
      case 'record': {
        const run = runs.find(({ name }) => name === question.run);
        return {
          about: 'record',
          nowMs: run?.ageMs ?? 0,
          events: run?.journal.events() ?? null,
          truncated: run?.journal.truncated ?? false,
        };
      }
      case 'node': {
        const [run] = runs;
        return {
          about: 'node',
          chunk: this.chunk(),
          state: run?.state ?? null,
          sent: Object.fromEntries(run?.sent ?? []),
          received: Object.fromEntries(run?.received ?? []),
        };
      }
      case 'edit':
        this.membership.edit(question.edit);
        return { about: 'edit' };
    }
  }
}
