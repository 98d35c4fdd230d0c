import type { Membership } from '../membership/membership';
import type { Links } from '../messaging/links';
import type { Host } from '../protocol/host';
import type { ManagedRing } from '../services/managed-ring';
import type { SharedSettings } from '../settings/shared-settings';
import type { Epochs } from './epochs';
import type { RunTable } from './run-table';

/** The parts of a node that the lab's election is built on. */
export interface ElectionParts {
  host: Host;
  membership: Membership;
  links: Links;
  settings: SharedSettings;
  epochs: Epochs;
  ring: ManagedRing;
  runTable: RunTable;
}
