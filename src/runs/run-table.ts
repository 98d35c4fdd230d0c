import { Signal } from '../base/signal';
import type { Links } from '../messaging/links';
import type { Host } from '../protocol/host';
import { Run, type RunOwner, type RunSpec } from './run';

/** This node's runs by name. Any number may be active at once, and each gets its own messages. */
export class RunTable {
  /** A message is about to be delivered. An owner may still open or end a run first. */
  readonly delivering = new Signal();
  /** Whoever opens a run deletes it here when its record is no longer needed. */
  readonly byName = new Map<string, Run>();

  constructor(
    private readonly host: Host,
    private readonly links: Links,
  ) {
    links.frames.on(({ peer, frame }) => {
      if (frame.type !== 'run-message') return;
      this.delivering.emit();
      this.byName.get(frame.run)?.deliver(peer.profile.id, frame.envelope);
    });
  }

  /** Opens this node's part in a run. It replaces an earlier run of the same name. */
  open(name: string, spec: RunSpec, owner: Partial<RunOwner>): Run {
    this.byName.get(name)?.end();
    const send: RunOwner['send'] = (to, frame) => this.links.sendTo(to, frame);
    const run = new Run(name, spec, this.host, { send, ...owner });
    this.byName.set(name, run);
    return run;
  }
}
