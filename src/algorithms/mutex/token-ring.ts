/**
 * The token ring (Le Lann 1977): one token goes round the ring, and only its holder may enter.
 * A node that does not need it keeps it for `holdMs`, so that an idle ring does not flood the network.
 *
 * Assumes  a one-way ring; no message is lost or repeated, and no node stops.
 * Solves   mutex.
 * Costs    1 message for each entry if all nodes ask, and messages for ever if none does.
 */
import type { Algorithm, Node } from 'ringleader';

type State = { mode: 'idle' | 'waiting' | 'inside'; hasToken: boolean };
type Message = { type: 'TOKEN' };
type Self = Node<State, Message, 'holdMs'>;

function use(node: Self) {
  node.state.hasToken = true;
  if (node.state.mode === 'idle') return node.setTimer('hold', node.params.holdMs);
  node.clearTimer('hold');
  node.state.mode = 'inside';
  node.output({ type: 'enter' });
}

function passOn(node: Self) {
  node.state = { mode: 'idle', hasToken: false };
  node.send(node.next, { type: 'TOKEN' });
}

export default {
  name: 'token-ring',
  problem: 'mutex',
  overlay: 'ring',
  tolerates: ['reordering'],
  params: { holdMs: 10 },
  shows: ['hasToken'],
  init: () => ({ mode: 'idle', hasToken: false }),
  onStart(node) {
    if (node.id === node.participants[0]) use(node);
  },
  onRequest(node, { type }) {
    if (type === 'release') return passOn(node);
    node.state.mode = 'waiting';
    if (node.state.hasToken) use(node);
  },
  onMessage: use,
  onTimer: passOn,
} satisfies Algorithm<State, Message, 'holdMs'>;
