import type { CommandOf } from '../api/contract';
import { UserError } from '../base/errors';
import { ascending, type Id } from '../base/id';
import type { Peer } from '../membership/member-list';
import { MAX_RECORD_EVENTS, type RpcRequest, type RpcResponseTo } from '../protocol/frames';
import { addressText } from '../protocol/profile';
import { isSlowed } from '../protocol/settings';
import type { Run } from '../runs/run';
import { merge, type NodeRecord } from '../trace/merge';
import {
  MAX_TRACE_EVENTS,
  TRACE_FORMAT,
  TRACE_VERSION,
  type Trace,
  type TraceEvent,
} from '../trace/trace';
import type { ServiceParts } from './services';

const PRELUDE_MS = 1000;

/** Looks at any member from this one: its state, its record of a run. It changes no run. */
export class Observation {
  constructor(private readonly parts: ServiceParts) {
    const { rpc, elections, membership, chunk } = parts;
    rpc.serve('record', (question) => {
      const run = elections.runs.find(({ name }) => name === question.run);
      if (!run) return { events: null, truncated: false, nowMs: 0 };
      return { ...this.#record(run), nowMs: parts.host.clock.now() };
    });
    rpc.serve('node', () => {
      const [run] = elections.runs;
      return {
        chunk: chunk(),
        state: run?.state ?? null,
        sent: run?.sent.byType ?? {},
        received: run?.received.byType ?? {},
      };
    });
    rpc.serve('edit', ({ edit }) => {
      membership.edit(edit);
      return {};
    });
  }

  async ask<Q extends RpcRequest>(id: Id, question: Q): Promise<RpcResponseTo<Q['about']>> {
    const { memberList } = this.parts.membership;
    if (id === memberList.self.id) return this.parts.rpc.answer(question);
    const peer = memberList.member(id);
    if (!peer) throw new UserError(`node ${id} is not a member`);
    const answer = await this.#ask(peer, question);
    if (!answer) throw new UserError(`node ${id} did not answer`);
    return answer;
  }

  async trace({ run: name }: CommandOf<'trace'>): Promise<Trace> {
    const { runs } = this.parts.elections;
    const run = name === undefined ? runs[0] : runs.find((candidate) => candidate.name === name);
    if (!run)
      throw new UserError(name === undefined ? 'there has been no run yet' : 'that run is too old');

    const { self, overlay, algorithm } = run.view;
    const others = [...run.cast.values()].filter(({ id, observer }) => id !== self.id && !observer);
    const fetched = await Promise.all(
      others.map(({ incarnation }) => this.#fetch(incarnation, run)),
    );
    // Read last, this node's own record holds the receipt of all that the others say they sent it.
    const own = { ...this.#record(run), offsetMs: 0 };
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
      unfinished: !run.ended && isSlowed(this.parts.elections.view.settings),
      events: events.slice(-MAX_TRACE_EVENTS),
    };
  }

  /** Wall clocks may be minutes apart, so a record is placed by when it was asked for. */
  async #fetch(
    incarnation: string,
    run: Run,
  ): Promise<(NodeRecord & { truncated: boolean }) | undefined> {
    const peer = this.parts.membership.memberList.byIncarnation(incarnation);
    if (!peer?.alive) return;
    const askedAt = this.parts.host.clock.now();
    const answer = await this.#ask(peer, { about: 'record', run: run.name });
    if (!answer?.events) return;
    // The question is short and the answer long, so the first half of a round trip is the guess.
    const answeredAt =
      askedAt + Math.min(peer.roundTrip.ms, this.parts.host.clock.now() - askedAt) / 2;
    return {
      events: answer.events,
      truncated: answer.truncated,
      offsetMs: answeredAt - answer.nowMs,
    };
  }

  #ask<Q extends RpcRequest>(
    peer: Peer,
    question: Q,
  ): Promise<RpcResponseTo<Q['about']> | undefined> {
    return new Promise((resolve) => this.parts.rpc.ask(peer, question, resolve));
  }

  /** On this node's clock. The managed ring's messages belong to the run that they led up to. */
  #record({ recorder, startedAt, endedAt }: Run): { events: TraceEvent[]; truncated: boolean } {
    const notes = this.parts.ring.notes.filter(
      ({ time }) => time > startedAt - PRELUDE_MS && time < (endedAt ?? Infinity),
    );
    const own = recorder.events().map((event) => ({ ...event, time: event.time + startedAt }));
    const events = [...notes, ...own].sort((a, b) => a.time - b.time);
    return {
      events: events.slice(-MAX_RECORD_EVENTS),
      truncated: recorder.truncated || events.length > MAX_RECORD_EVENTS,
    };
  }
}
