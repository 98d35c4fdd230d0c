import type { Id } from '../base/id';
import type { MemberList, Peer } from '../membership/member-list';
import type { Frame } from '../protocol/frames';
import type { Host } from '../protocol/host';

/** What the services need from their node. */
export interface ServiceContext {
  readonly host: Host;
  readonly memberList: MemberList;
  /**
   * Whether this node places entries and makes tokens: it leads the component with the lowest id.
   */
  inCharge(): boolean;
  /** The node in charge if it is known, or else all other members. */
  towardsCharge(): readonly Peer[];
  leader(): Id | null;
  /** Starts an election unless one will come by itself. */
  seekLeader(): void;
  /** Does nothing if there is no such member. */
  send(to: Id, frame: Frame): void;
}

/** Callbacks for the result of a request. Unlike promises, they can run on virtual time. */
export interface Outcome<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}
