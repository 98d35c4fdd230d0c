import { digest } from '../base/digest';
import { Signal } from '../base/signal';
import { canonical } from '../base/words';
import { isReserved } from '../catalogue/built-ins';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Links } from '../messaging/links';
import type { Epoch } from '../protocol/gossip';
import type { Host } from '../protocol/host';
import {
  DEFAULT_SETTINGS,
  settingsRecordsSchema,
  storedSettingsSchema,
  type Settings,
  type SettingsRecords,
} from '../protocol/settings';
import { isNewer, type Version } from '../protocol/version';
import type { Script } from '../runtime/script';
import { merge, newerNames, summaryOf, versioned, type Records } from './last-writer-wins';
import type { Lock } from './lock';
import { OTHERS_MAY_WRITE, recordsOf, settingsOf } from './records';
import { namesKnownAlgorithms, select } from './selection';

/** The settings that a node may be given as options when it starts. */
export interface Preferences {
  election?: string;
  overlay?: string;
  manual?: boolean;
  routing?: Settings['routing'];
  /** False to run no script but those loaded on this node. */
  scripts?: boolean;
  /** For an added node: its settings never win, and it does not elect until it finds the lab. */
  follows?: boolean;
}

interface Parts {
  host: Host;
  membership: Membership;
  links: Links;
  lock: Lock;
  epochs: { current: Epoch };
}

/** Orders the settings that nodes start with, which all have the counter 0. */
const RANK = { follower: -1, defaults: 0, stored: 1, options: 2, awaitedScript: 3 };

/**
 * Replicates the lab's settings. Every write takes a counter above all that this node has seen, so
 * a running lab's choices beat a newcomer's options, and its options beat what it has stored.
 */
export class SharedSettings {
  readonly changed = new Signal();
  current: Settings;
  /** A summary of the records' versions, which probes carry. */
  version: Version;
  #records: Records<SettingsRecords>;
  /** The members that have these records, or to which they have been sent. */
  #informed = new WeakSet<Peer>();
  #storedDigest: string;

  constructor(
    private readonly parts: Parts,
    { election, overlay, routing, follows, manual = follows }: Preferences,
    scripts: readonly Script[],
  ) {
    const read = parts.host.store.read('settings');
    const stored = read && namesKnownAlgorithms(read) ? read : undefined;
    const base = { ...DEFAULT_SETTINGS, ...stored };
    const awaited =
      election !== undefined &&
      !isReserved(election) &&
      !scripts.some(({ name }) => name === canonical(election));
    this.current = {
      ...base,
      ...select(base, { algorithm: awaited ? undefined : election, overlay }, scripts),
      manual: manual ?? base.manual,
      routing: routing ?? base.routing,
    };
    let rank = stored ? RANK.stored : RANK.defaults;
    if ((election ?? overlay ?? manual ?? routing) !== undefined) rank = RANK.options;
    this.#records = this.#stamp(recordsOf(this.current), 0, follows ? RANK.follower : rank);
    this.version = summaryOf(this.#records);
    this.#storedDigest = digest(stored ?? null);

    parts.membership.memberList.left.on(({ peer }) => this.#informed.delete(peer));
    parts.links.interrupted.on((peer) => this.#informed.delete(peer));
  }

  /** Whether the settings still come from options or storage, with nothing written since. */
  get isInitial(): boolean {
    return this.version[0] === 0;
  }

  /** Selects the script named in the options when it arrives, unless the lab has chosen since. */
  prefer({ election, overlay }: Preferences, scripts: readonly Script[]): void {
    const selection = select(this.current, { algorithm: election, overlay }, scripts);
    const records = this.#stamp(
      recordsOf({ ...this.current, ...selection }),
      0,
      RANK.awaitedScript,
    );
    if (newerNames(records, this.#records).length === 0 || !this.isInitial) return;
    this.#adopt(records);
    this.publish();
  }

  /** The settings that `write` would lead to. */
  preview(change: Partial<SettingsRecords>): Settings {
    return settingsOf({ ...this.#records.values, ...change });
  }

  /** Writes some of the records on this node. `publish` then tells the others. */
  write(change: Partial<SettingsRecords>): void {
    const records = this.#stamp({ ...this.#records.values, ...change }, this.version[0] + 1);
    // The first write renews every version, so that no newcomer's options replace a lab in use.
    for (const name of settingsRecordsSchema.keyof().options)
      if (!(name in change) && !this.isInitial)
        records.versions[name] = this.#records.versions[name];
    this.#adopt(records);
  }

  publish(): void {
    for (const peer of this.parts.membership.memberList.living) this.inform(peer);
  }

  /** Makes sure that the next frame to this member arrives after the current settings. */
  inform(peer: Peer): void {
    const { links, epochs } = this.parts;
    if (this.#informed.has(peer)) return;
    this.#informed.add(peer);
    links.send(peer, { type: 'settings', records: this.#records, epoch: epochs.current });
  }

  /** Reacts to the summary in a member's probe. The side with the newer summary sends first. */
  compare(peer: Peer, version: Version): void {
    if (isNewer(this.version, version)) this.inform(peer);
    else if (!isNewer(version, this.version)) this.#informed.add(peer);
  }

  receive(peer: Peer, theirs: Records<SettingsRecords>): void {
    if (newerNames(theirs, this.#records).length > 0)
      this.#consider(peer, merge(this.#records, theirs));
    if (newerNames(this.#records, theirs).length > 0) this.inform(peer);
    else this.#informed.add(peer);
  }

  /** One forbidden record rejects the whole frame, because the others may depend on it. */
  #consider(sender: Peer, merged: Records<SettingsRecords>): void {
    const { values, versions } = merged;
    if (!namesKnownAlgorithms({ ...values.choices, ...values.sources })) return;
    const { lock } = this.parts;
    const after = settingsOf(values);
    const restricted = newerNames(merged, this.#records).filter(
      (name) =>
        lock.holder &&
        digest(values[name]) !== digest(this.#records.values[name]) &&
        !OTHERS_MAY_WRITE[name](this.current, after, lock.holder.incarnation),
    );
    const authors = restricted.map((name) => versions[name][2]);
    const verdict = lock.judge(sender.profile.id, authors);
    if (verdict === 'adopt') this.#adopt(merged, after);
    if (verdict !== 'overrule') return;
    this.#adopt(this.#stamp(this.#records.values, summaryOf(merged)[0] + 1), this.current);
    this.publish();
  }

  #stamp(unordered: SettingsRecords, counter: number, rank?: number): Records<SettingsRecords> {
    // Parsing orders the fields as the wire does, so that equal values have equal digests.
    const values = settingsRecordsSchema.parse(unordered);
    const author = rank === RANK.defaults ? 0 : this.parts.membership.memberList.self.id;
    return versioned(values, [counter, rank ?? 0, author, digest(values)]);
  }

  #adopt(records: Records<SettingsRecords>, settings = settingsOf(records.values)): void {
    this.#records = records;
    this.current = settings;
    this.version = summaryOf(records);
    this.#informed = new WeakSet();
    this.changed.emit();
    // Options apply to one start of the application, so they alone are not stored.
    if (this.isInitial) return;
    const lasting = storedSettingsSchema.parse(settings);
    if (digest(lasting) === this.#storedDigest) return;
    this.#storedDigest = digest(lasting);
    this.parts.host.store.write('settings', lasting);
  }
}
