// The bully as lectures give it, with timers. It leaves failures to the lab, which starts it afresh.
function elect(node) {
  if (node.state.electing) return;
  node.state.electing = true;
  for (const id of node.neighbours) if (id > node.id) node.send(id, { type: 'ELECTION' });
  node.setTimer('answer', node.params.timeoutMs);
}

function follow(node, leader) {
  node.state.electing = false;
  node.clearTimer('answer');
  node.clearTimer('coordinator');
  node.decide(leader);
}

export default {
  name: 'textbook-bully',
  overlay: 'complete',
  elects: 'highest',
  params: { timeoutMs: 100 },
  init: () => ({ electing: false }),
  onStart: elect,
  onMessage(node, from, { type }) {
    if (type === 'COORDINATOR') return follow(node, from);
    elect(node);
    return { type: 'OK' };
  },
  onReply(node) {
    if (!node.state.electing) return;
    node.clearTimer('answer');
    node.setTimer('coordinator', 3 * node.params.timeoutMs);
  },
  onTimer(node, name) {
    if (name === 'answer') {
      follow(node, node.id);
      node.broadcast({ type: 'COORDINATOR' });
    } else {
      node.state.electing = false;
      elect(node);
    }
  },
};
