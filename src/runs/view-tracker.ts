import { Timer } from '../base/clock';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Incarnation } from '../protocol/profile';
import type { Settings } from '../protocol/settings';
import { viewOf, type View } from '../settings/view';
import type { ElectionParts } from './election-parts';

/** Nodes often join in groups. This wait, plus 1 ms per member, makes a group one change. */
const JOIN_WAIT_MS = 10;
const CONGESTED_WAIT_MS = 1000;

/** Holds this node's view of the lab, and notices when members or settings make it stale. */
export class ViewTracker {
  /** `framesLost` is true if frames to or from a current member may have been lost. */
  readonly changed = new Signal<{ before: View; framesLost: boolean }>();
  current: View;
  stale = false;
  /** Pending while further changes are being collected. */
  readonly wait: Timer;
  readonly #interrupted = new Set<Incarnation>();

  /** `due` is called when it is time to `refresh`. */
  constructor(
    private readonly parts: ElectionParts,
    due: () => void,
  ) {
    const { host, membership, links, settings, ring } = parts;
    const { memberList, traversal } = membership;
    this.current = this.under(settings.current);
    this.wait = new Timer(host.clock, due);
    const invalidate = (interrupted?: Peer) => {
      if (interrupted) this.#interrupted.add(interrupted.profile.incarnation);
      this.stale = true;
      this.wait.set(0);
    };
    memberList.joined.on(() => {
      const extraMs = memberList.living.length + (traversal.lag.congested ? CONGESTED_WAIT_MS : 0);
      this.stale = true;
      this.wait.ensure(JOIN_WAIT_MS + extraMs);
    });
    memberList.left.on(({ peer }) => invalidate(peer));
    links.interrupted.on(invalidate);
    for (const signal of [memberList.edited, ring.changed]) signal.on(() => invalidate());
    settings.changed.on(() => (this.stale = true));
  }

  /** The view that this node would have under these settings. */
  under(settings: Settings): View {
    const { memberList } = this.parts.membership;
    return viewOf(memberList.self, memberList.members(), settings, this.parts.ring.order);
  }

  refresh(): View {
    const before = this.current;
    if (!this.stale) return before;
    const view = this.under(this.parts.settings.current);
    this.current = view;
    this.stale = false;
    this.wait.clear();
    const framesLost = view.members.some(({ incarnation }) => this.#interrupted.has(incarnation));
    this.#interrupted.clear();
    this.changed.emit({ before, framesLost });
    return view;
  }
}
