import type { Id } from '../base/id';
import type { MemberList } from '../membership/member-list';
import type { Envelope, Frame } from '../protocol/frames';
import type { NodeContext } from '../runtime/context';
import type { View } from '../settings/view';
import type { Epochs } from './epochs';
import type { Run } from './run';

/** What the two ways of running an algorithm, in epochs or standing, need from their node. */
export interface RunContext {
  readonly memberList: MemberList;
  readonly epochs: Epochs;
  now(): number;
  /** Ends the present run and opens another. `wrap` addresses its messages. */
  open(
    name: string,
    view: View,
    how: Pick<NodeContext, 'late'>,
    wrap: (envelope: Envelope) => Frame,
  ): Run;
  /** Ends the present run. */
  close(): void;
  /** Does nothing if there is no such member. */
  send(to: Id, frame: Frame): void;
  /** Tells members this node's epoch ahead of the next probe. */
  tell(ids: readonly Id[]): void;
}
