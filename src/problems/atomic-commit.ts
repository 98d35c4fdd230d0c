// Atomic commit. Each node is asked to `vote`, and all `decide` to commit or all decide to abort.
// Commit needs a yes from every node. Abort needs a no, a fault, or a message or vote that is late.
import type { Problem, RequestOf, Run, Violation } from 'ringleader';
import { nodes, quote } from '../base/words';
import { TIMELY_MS } from '../sdk/problem';
import {
  decide,
  dueProposal,
  goal,
  noAgreement,
  onCrash,
  propose,
  type Agreement,
} from './agreement';
import { typeOf } from './requests';

type State = Agreement<boolean> & { mayAbort: boolean };

/** About two runs in three get only yes votes, however many nodes there are. */
const votesYes = (run: Run<State>, node: number) =>
  run.nodeValue(node) * run.participants.length > 40;

const invalid = (message: string): Violation => ({ property: 'validity', message });

/** An abort may come before the no that justifies it, so it is judged once all have voted. */
function judgeAbort({ state, participants }: Run<State>): Violation | undefined {
  if (state.decision !== false || state.mayAbort) return;
  if (participants.every((id) => state.proposals[id]))
    return invalid(
      `node ${state.decided[0]} aborted, although all voted yes and nothing failed or was late`,
    );
}

export default {
  name: 'atomic-commit',
  outputs: ['decide'],
  properties: {
    agreement: 'all nodes must commit, or all must abort',
    validity: 'commit needs every vote to be yes, and abort needs a no or a fault',
    liveness: 'every node must decide',
  },
  init: () => ({ ...noAgreement(), mayAbort: false }),
  required(run, node) {
    const commit = dueProposal(run.state, node, votesYes(run, node));
    return commit === undefined ? undefined : { type: 'vote', commit };
  },
  accept({ state }, node, request) {
    const type = typeOf(request, 'vote');
    if (typeof request.commit !== 'boolean') throw new Error('vote needs "commit": true or false');
    const commit = dueProposal(state, node, request.commit);
    return commit === undefined ? undefined : { type, commit };
  },
  onRequest(run, node, { commit }) {
    propose(run.state, node, commit);
    // The others cannot tell a late vote from a late message.
    run.state.mayAbort ||= run.now > TIMELY_MS;
    return judgeAbort(run);
  },
  onOutput(run, node, { type, commit }) {
    if (type !== 'decide') return;
    if (typeof commit !== 'boolean')
      return invalid(`node ${node} decided ${quote(commit)}, but "commit" must be true or false`);
    const disagreement = decide(run.state, node, commit, (yes) => (yes ? 'to commit' : 'to abort'));
    if (disagreement ?? !commit) return disagreement ?? judgeAbort(run);
    const others = run.participants.filter((id) => !run.state.proposals[id]);
    if (others.length > 0)
      return invalid(`node ${node} committed without a yes from ${nodes(others)}`);
  },
  onFault({ state }) {
    state.mayAbort = true;
  },
  onCrash,
  goal,
} satisfies Problem<State, RequestOf<'atomic-commit'>>;
