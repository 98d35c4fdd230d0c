import type { CommandOf, ResultOf } from '../../src/api/contract';
import type { ServiceCommand, ServiceState } from '../../src/api/service-contract';

export const NO_ANSWER = 'the PC does not answer';

/** A page never reads the whole board at once. */
export type DeskCommand = Exclude<ServiceCommand, CommandOf<'board'>>;

/** The board and the post office: over the bridge in the window, over HTTP on a phone. */
export interface Desk {
  /** What the node said last. Null until it has answered once. */
  readonly state: ServiceState | null;
  /** The node has stopped answering, so whatever is shown may be out of date. */
  readonly offline: boolean;
  /** The key of the node's lab. A page that does not know it yet asks the node. */
  labKey(): Promise<string>;
  ask<C extends DeskCommand>(command: C): Promise<ResultOf<C>>;
}
