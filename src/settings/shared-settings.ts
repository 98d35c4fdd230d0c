import { digest } from '../base/digest';
import { Signal } from '../base/signal';
import { canonical } from '../base/words';
import { isBuiltIn } from '../catalogue/built-ins';
import type { MemberList, Peer } from '../membership/member-list';
import type { Links } from '../messaging/links';
import type { FrameOf } from '../protocol/frames';
import type { Epoch } from '../protocol/gossip';
import type { Store } from '../protocol/host';
import { DEFAULT_SETTINGS, storedSettingsSchema, type Settings } from '../protocol/settings';
import { isNewer, type Version } from '../protocol/version';
import type { Script } from '../runtime/script';
import type { Lock } from './lock';
import { select } from './reducer';
import { namesKnownAlgorithms } from './selection';

/** The settings that a launch may be given as options. */
export interface Preferences {
  election?: string;
  overlay?: string;
  manual?: boolean;
  routing?: Settings['routing'];
  /** False to run no script but those loaded on this node. */
  scripts?: boolean;
  /** For a node added to a launch: it has no say, and elects nobody until it has met the lab. */
  follows?: boolean;
}

interface Above {
  epoch(): Epoch;
  forbids: Lock['forbids'];
}

const RANK = { follower: -1, defaults: 0, stored: 1, options: 2, awaitedScript: 3 };

/**
 * The lab's settings: one record, of which the highest version wins. Every launch starts at
 * counter 0, so a running lab's choice beats a newcomer's options, and those beat what it stored.
 */
export class SharedSettings {
  readonly changed = new Signal<{ before: Settings }>();
  current: Settings;
  version: Version;
  /** The members that have this version, or have it on its way. */
  #informed = new WeakSet<Peer>();
  #stored: string;

  constructor(
    private readonly store: Store,
    private readonly memberList: MemberList,
    private readonly links: Links,
    private readonly above: Above,
    { election, overlay, routing, follows, manual = follows }: Preferences,
    scripts: readonly Script[],
  ) {
    const read = store.read('settings');
    const stored = read && namesKnownAlgorithms(read) ? read : undefined;
    const base = { ...DEFAULT_SETTINGS, ...stored };
    const awaited =
      election !== undefined &&
      !isBuiltIn(election) &&
      !scripts.some(({ name }) => name === canonical(election));
    this.current = {
      ...base,
      ...select(base, { algorithm: awaited ? undefined : election, overlay }, scripts),
      manual: manual ?? base.manual,
      routing: routing ?? base.routing,
    };
    const given = (election ?? overlay ?? manual ?? routing) !== undefined;
    const rank = follows
      ? RANK.follower
      : given
        ? RANK.options
        : stored
          ? RANK.stored
          : RANK.defaults;
    this.version = [0, rank, rank === RANK.defaults ? 0 : memberList.self.id, digest(this.current)];
    this.#stored = digest(stored ?? null);

    memberList.left.on(({ peer }) => this.#informed.delete(peer));
    links.interrupted.on((peer) => this.#informed.delete(peer));
  }

  /** The script that the options name has come. It counts as they do, until the lab chooses. */
  prefer({ election, overlay }: Preferences, scripts: readonly Script[]): void {
    const settings = {
      ...this.current,
      ...select(this.current, { algorithm: election, overlay }, scripts),
    };
    const version: Version = [0, RANK.awaitedScript, this.memberList.self.id, digest(settings)];
    if (!isNewer(version, this.version) || this.current.failure) return;
    this.#adopt(settings, version);
    this.publish();
  }

  /** Changes the settings here. `publish` then tells the others. */
  change(settings: Settings): void {
    this.#adopt(settings, [this.version[0] + 1, 0, this.memberList.self.id, digest(settings)]);
  }

  publish(): void {
    for (const peer of this.memberList.living) this.inform(peer);
  }

  /** Makes sure that the next frame to this member arrives after the present settings. */
  inform(peer: Peer): void {
    if (this.#informed.has(peer)) return;
    this.#informed.add(peer);
    const { version, current: settings } = this;
    this.links.send(peer, { type: 'settings', version, settings, epoch: this.above.epoch() });
  }

  /** A member has said which version it has. */
  compare(peer: Peer, version: Version): void {
    if (isNewer(this.version, version)) this.inform(peer);
    else this.#informed.add(peer);
  }

  receive(peer: Peer, { settings, version }: FrameOf<'settings'>): void {
    if (!namesKnownAlgorithms(settings)) return;
    if (isNewer(version, this.version)) {
      const judgement = this.above.forbids(this.current, settings, [peer.profile.id, version[2]]);
      if (judgement === 'adopt') this.#adopt(settings, version);
      if (judgement === 'overrule') this.#overrule(version);
    }
    this.compare(peer, version);
  }

  #overrule(version: Version): void {
    this.version = version;
    this.change(this.current);
    this.publish();
  }

  #adopt(settings: Settings, version: Version): void {
    const before = this.current;
    this.current = settings;
    this.version = version;
    this.#informed = new WeakSet();
    this.changed.emit({ before });
    // Options are for one launch. Only what somebody chose is kept.
    if (version[0] > 0) this.#keep();
  }

  #keep(): void {
    const lasting = storedSettingsSchema.parse(this.current);
    if (digest(lasting) === this.#stored) return;
    this.#stored = digest(lasting);
    this.store.write('settings', lasting);
  }
}
