// Leader election by terms, as in Raft. A winner outputs `lead` with its term, and every node names
// the leader that it follows with `node.decide`. Two nodes may lead at once, but not in one term.
import type { Id, Problem } from 'ringleader';
import { nodes, quote } from '../base/words';

type State = {
  /** By term. */
  winners: Record<number, Id>;
  highest: { term: number; winner: Id } | null;
  /** By node, whom it follows. */
  choices: Record<Id, Id | undefined>;
};

export default {
  name: 'quorum-election',
  outputs: ['lead'],
  properties: {
    uniqueness: 'at most one node may lead in each term',
    liveness: 'all nodes must settle on one live leader',
  },
  // Longer than a usual election time-out, so that a leader who keeps being replaced is noticed.
  settleMs: 1000,
  init: () => ({ winners: {}, highest: null, choices: {} }),
  accept() {
    throw new Error('an election takes no requests');
  },
  onOutput({ state }, node, { type, term }) {
    if (type !== 'lead') return;
    if (typeof term !== 'number')
      return {
        property: 'uniqueness',
        message: `node ${node} led in the term ${quote(term)}, which is no number`,
      };
    const winner = (state.winners[term] ??= node);
    if (winner !== node)
      return {
        property: 'uniqueness',
        message: `nodes ${winner} and ${node} both led in term ${term}`,
      };
    if (term > (state.highest?.term ?? -Infinity)) state.highest = { term, winner };
  },
  onDecide({ state }, node, leader) {
    state.choices[node] = leader;
  },
  onCrash({ state }, node) {
    state.choices[node] = undefined;
  },
  goal(run) {
    const { highest, choices } = run.state;
    if (!highest) return { property: 'liveness', message: 'no node ever led' };
    const { term, winner } = highest;
    const won = `node ${winner} won the highest term, ${term}`;
    if (!run.isUp(winner))
      return { property: 'liveness', message: `${won}, and was never replaced when it crashed` };
    const others = run.participants.filter((id) => run.isUp(id) && choices[id] !== winner);
    if (others.length > 0)
      return { property: 'liveness', message: `${won}, but ${nodes(others)} did not settle on it` };
  },
} satisfies Problem<State, never>;
