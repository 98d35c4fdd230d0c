// LeLann (1977): every id goes round the whole ring. In plain JavaScript, as a CommonJS module.
function wake(node) {
  if (node.state.awake) return;
  node.state.awake = true;
  node.send(node.next, { type: 'TOKEN', id: node.id });
}

module.exports = {
  name: 'lelann',
  overlay: 'ring',
  elects: 'highest',
  init: (node) => ({ awake: false, seen: [node.id] }),
  onStart: wake,
  onMessage(node, from, message) {
    wake(node);
    if (message.id === node.id) return node.decide(Math.max(...node.state.seen));
    node.state.seen.push(message.id);
    node.send(node.next, message);
  },
};
