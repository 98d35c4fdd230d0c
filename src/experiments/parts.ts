import type { NodeEvent } from '../api/contract';
import type { Membership } from '../membership/membership';
import type { Links } from '../messaging/links';
import type { Rpc } from '../messaging/rpc';
import type { Host } from '../protocol/host';
import type { Room } from './room';

/** The parts of a node that experiments are built on. The lab's own election is not among them. */
export interface ExperimentParts {
  host: Host;
  membership: Membership;
  links: Links;
  rpc: Rpc;
  room: Room;
  emit: (event: NodeEvent) => void;
}
