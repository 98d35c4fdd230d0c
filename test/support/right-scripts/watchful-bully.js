// A bully that handles failures itself: any change of a neighbour sets off an election.
function elect(node) {
  for (const id of node.neighbours) if (id > node.id) node.send(id, { type: 'ELECTION' });
  node.state.electing = true;
  node.setTimer('answer', 100);
}

export default {
  name: 'watchful-bully',
  overlay: 'complete',
  elects: 'highest',
  dynamic: true,
  init: () => ({ electing: false }),
  onStart: elect,
  onNeighbour: elect,
  onMessage(node, from, { type }) {
    if (type === 'ELECTION') {
      node.send(from, { type: 'OK' });
      if (!node.state.electing) elect(node);
    } else if (type === 'OK') {
      node.clearTimer('answer');
      node.state.electing = false;
    } else if (from < node.id) {
      elect(node);
    } else {
      node.decide(from);
    }
  },
  onTimer(node) {
    node.state.electing = false;
    node.decide(node.id);
    node.broadcast({ type: 'COORDINATOR' });
  },
};
