import { Timer, type Cancel } from '../base/clock';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Experiment, JournalEntry } from '../protocol/experiments';
import type { Frame, FrameOf } from '../protocol/frames';
import type { ExperimentParts } from './parts';
import type { SharedClock } from './shared-clock';

/** One participant's clock is compared this often, each in turn. */
const COMPARE_MS = 1000;

/** What this participant knows of another. */
interface Contact {
  boot: number;
  /** The time of its latest frame. */
  heardAt: number;
  /** Since when messages to or from it may have been lost, while the cause is not known. */
  cutAt?: number;
}

/** One participant's real links to the others. It compares clocks, and finds out why contact was lost. */
export class Contacts {
  /** A participant has come or gone. If frames to or from one may have been lost, this gives its id. */
  readonly changed = new Signal<Id | undefined>();
  readonly compared = new Signal();
  readonly received = new Signal<{ from: Id; frame: FrameOf<'experiment-message'> }>();
  /** Messages were lost since this time, although both ends were running. */
  readonly partitioned = new Signal<number>();
  readonly lost = new Signal<Extract<JournalEntry, { kind: 'lost' }>>();
  /** The highest boot of this node that another remembers. A PC's disk may have been reset. */
  rememberedBoot = 0;
  readonly #contacts: Map<Id, Contact>;
  readonly #informed = new WeakSet<Peer>();
  readonly #ends: Cancel[];
  #own: { boot: number; at: number } | undefined;
  #isClosed = false;

  constructor(
    private readonly parts: ExperimentParts,
    private readonly experiment: Experiment,
    others: readonly Id[],
    private readonly clock: SharedClock,
  ) {
    const { host, membership, links } = parts;
    const { memberList } = membership;
    this.#contacts = new Map(others.map((id) => [id, { boot: 0, heardAt: 0 }]));
    let turn = memberList.self.id;
    const comparing = new Timer(host.clock, () => {
      comparing.set(COMPARE_MS);
      const reachable = others.filter((id) => memberList.member(id));
      this.#ask(reachable[turn++ % reachable.length]);
    });
    comparing.set(COMPARE_MS);
    this.#ends = [
      () => comparing.clear(),
      links.frames.on(({ peer, frame }) => this.#receive(peer.profile.id, frame)),
      memberList.joined.on((peer) => this.#meet(peer)),
      memberList.left.on(({ peer }) => this.#lose(peer)),
      links.interrupted.on((peer) => this.#lose(peer)),
    ];
    for (const id of others) this.#ask(id);
  }

  send(to: Id, frame: Frame): void {
    const { membership, links, room } = this.parts;
    const [peer, contact] = [membership.memberList.member(to), this.#contacts.get(to)];
    if (this.#isClosed || !contact) return;
    if (!peer) return void (contact.cutAt ??= this.clock.now());
    if (!this.#informed.has(peer)) room.inform(peer, this.experiment);
    this.#informed.add(peer);
    links.send(peer, frame);
  }

  /** Tells the others that this node's process has booted. */
  booted(boot: number, at: number): void {
    this.#own = { boot, at };
    for (const id of this.#contacts.keys()) this.#ask(id);
  }

  close(): void {
    this.#isClosed = true;
    for (const end of this.#ends) end();
  }

  #meet({ profile: { id } }: Peer): void {
    if (!this.#contacts.has(id)) return;
    this.#ask(id);
    this.changed.emit(undefined);
  }

  #lose(peer: Peer): void {
    const { id } = peer.profile;
    const contact = this.#contacts.get(id);
    if (!contact) return;
    this.#informed.delete(peer);
    contact.cutAt ??= this.clock.now();
    this.lost.emit({ kind: 'lost', time: contact.heardAt, id, boot: contact.boot });
    this.#ask(id);
    this.changed.emit(id);
  }

  #ask(id: Id | undefined): void {
    if (id !== undefined && this.parts.membership.memberList.member(id))
      this.#sendClock(id, false, this.parts.host.clock.now());
  }

  #sendClock(to: Id, isAnswer: boolean, askedAt: number): void {
    this.send(to, {
      type: 'experiment-clock',
      experiment: this.experiment.name,
      isAnswer,
      askedAt,
      clock: this.clock.now(),
      slack: this.clock.slackMs,
      boot: this.#own?.boot ?? 0,
      bootedAt: this.#own?.at ?? null,
      yourBoot: this.#contacts.get(to)?.boot ?? 0,
    });
  }

  #receive(from: Id, frame: Frame): void {
    if (frame.type !== 'experiment-message' && frame.type !== 'experiment-clock') return;
    const contact = this.#contacts.get(from);
    if (!contact || frame.experiment !== this.experiment.name) return;
    contact.heardAt = Math.max(contact.heardAt, frame.clock);
    this.clock.hear(frame.clock);
    if (frame.type === 'experiment-message') return this.received.emit({ from, frame });

    const { cutAt } = contact;
    contact.cutAt = undefined;
    if (cutAt !== undefined && (frame.bootedAt ?? Infinity) < cutAt) this.partitioned.emit(cutAt);
    contact.boot = Math.max(contact.boot, frame.boot);
    this.rememberedBoot = Math.max(this.rememberedBoot, frame.yourBoot);
    if (!frame.isAnswer) return this.#sendClock(from, true, frame.askedAt);
    this.clock.compared(from, frame.askedAt, frame.slack);
    this.compared.emit();
  }
}
