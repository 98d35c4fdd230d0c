import type { CommandOf, ResultOf } from '../../src/api/contract';
import type { ServiceCommand, ServiceState } from '../../src/api/service-contract';

export const NO_ANSWER = 'the PC does not answer';

/** The user interface reads the board page by page, never all at once. */
export type ClientCommand = Exclude<ServiceCommand, CommandOf<'board'>>;

/** Access to the board and the post office: by the bridge in the window, by HTTP on a phone. */
export interface ServiceClient {
  /** The latest state from the node. Null until the first response. */
  readonly state: ServiceState | null;
  /** The node has stopped answering, so whatever is shown may be out of date. */
  readonly offline: boolean;
  /** The key of the node's lab. It is fetched if it is not known yet. */
  labKey(): Promise<string>;
  request<C extends ClientCommand>(command: C): Promise<ResultOf<C>>;
}
