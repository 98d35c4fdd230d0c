// Mutual exclusion. A node is asked to `acquire`, outputs `enter`, and is later told to `release`.
// A node that crashes is no longer in the critical section, and its request is forgotten.
import type { Id, Problem, RequestOf, Run } from 'ringleader';
import { nodes } from '../base/words';
import { typeOf } from './requests';

/** By node. One that is not listed is idle. */
type State = Record<Id, 'waiting' | 'inside' | undefined>;

function thatAre(phase: 'waiting' | 'inside', run: Run<State>): Id[] {
  return run.participants.filter((id) => run.state[id] === phase);
}

export default {
  name: 'mutex',
  outputs: ['enter'],
  properties: {
    exclusion: 'at most one node may be in the critical section',
    validity: 'a node may enter only once for each acquire',
    liveness: 'every node that asks must enter',
  },
  init: () => ({}),
  requests: ({ state }, node) => (state[node] ? [] : [{ type: 'acquire' }]),
  required: ({ state }, node) => (state[node] === 'inside' ? { type: 'release' } : undefined),
  accept({ state }, node, request) {
    const type = typeOf(request, 'acquire', 'release');
    return state[node] === (type === 'release' ? 'inside' : undefined) ? { type } : undefined;
  },
  onRequest({ state }, node, { type }) {
    state[node] = type === 'acquire' ? 'waiting' : undefined;
  },
  onOutput(run, node, { type }) {
    if (type !== 'enter') return;
    const phase = run.state[node];
    if (phase !== 'waiting') {
      const why = phase ? 'a second time for one acquire' : 'although it was not asked to';
      return { property: 'validity', message: `node ${node} entered ${why}` };
    }
    run.state[node] = 'inside';
    const inside = thatAre('inside', run);
    if (inside.length === 1) return;
    return { property: 'exclusion', message: `${nodes(inside)} were both in the critical section` };
  },
  onCrash({ state }, node) {
    state[node] = undefined;
  },
  goal(run) {
    const waiting = thatAre('waiting', run);
    if (waiting.length === 0) return;
    return { property: 'liveness', message: `${nodes(waiting)} asked, but never entered` };
  },
} satisfies Problem<State, RequestOf<'mutex'>>;
