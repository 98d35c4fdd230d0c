import type { Id } from '../base/id';
import type { MemberList, Peer } from '../membership/member-list';
import type { Frame } from '../protocol/frames';
import type { Host } from '../protocol/host';

/** What the services need from their node. */
export interface ServiceContext {
  readonly host: Host;
  readonly memberList: MemberList;
  /** Whether the board and the token follow this node: it leads the component with the lowest id. */
  inCharge(): boolean;
  /** Whom to tell so that the node in charge hears: it alone if it is known, or else everybody. */
  towardsCharge(): readonly Peer[];
  leader(): Id | null;
  /** Starts an election unless one will come by itself. */
  seekLeader(): void;
  /** Does nothing if there is no such member. */
  send(to: Id, frame: Frame): void;
}

/** How a request ends. Callbacks and not promises, so that all of it can run on virtual time. */
export interface Outcome<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}
