import type { Setup } from '../algorithms/instance';
import type { Id } from '../base/id';
import type { Roster } from '../membership/roster';
import type { Frame, Letter } from '../protocol/frames';
import type { Epochs } from './epochs';
import type { Run } from './run';
import type { View } from './view';

/** What the two ways of running an algorithm, in epochs or standing, need from their node. */
export interface Stage {
  readonly roster: Roster;
  readonly epochs: Epochs;
  now(): number;
  /** Ends the present run and opens another. `wrap` addresses its letters. */
  open(name: string, view: View, how: Pick<Setup, 'late'>, wrap: (letter: Letter) => Frame): Run;
  /** Ends the present run. */
  close(): void;
  /** Does nothing if there is no such member. */
  send(to: Id, frame: Frame): void;
  /** Tells members this node's epoch ahead of the next probe. */
  tell(ids: readonly Id[]): void;
}
