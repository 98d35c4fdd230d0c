/**
 * Consensus: the node with the lowest id decides for all.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Value } from 'ringleader';

type State = { decided: boolean };
type Message = { type: 'DECIDE'; value: Value };

export default {
  name: 'my-consensus',
  problem: 'consensus',
  overlay: 'complete',
  // The faults that it is checked with.
  tolerates: ['crash'],

  init: () => ({ decided: false }),

  // The request is { type: 'propose', value }.
  onRequest(node, { value }) {
    if (node.id !== node.participants[0]) return;
    for (const id of node.participants) node.send(id, { type: 'DECIDE', value });
  },

  onMessage(node, _from, { value }) {
    node.state.decided = true;
    node.output({ type: 'decide', value });
  },
} satisfies Algorithm<State, Message>;
