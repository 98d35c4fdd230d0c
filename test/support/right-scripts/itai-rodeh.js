// Itai and Rodeh (1990): nodes draw lots, and those who tie for the highest draw again.
function draw(node) {
  const { state } = node;
  state.round++;
  state.lot = Math.floor(Math.random() * 4);
  node.send(node.next, { type: 'LOT', round: state.round, lot: state.lot, hops: 1, tied: false });
}

function finish(node, id) {
  if (node.state.done) return;
  node.state.done = true;
  node.decide(id);
  node.send(node.next, { type: 'LEADER', id });
}

export default {
  name: 'itai-rodeh',
  overlay: 'ring',
  init: () => ({ active: true, round: 0, lot: 0, done: false }),
  onStart(node) {
    if (node.state.active && node.state.round === 0) draw(node);
  },
  onMessage(node, from, message) {
    const { state } = node;
    if (message.type === 'LEADER') return finish(node, message.id);
    if (state.active && message.hops === node.size)
      return message.tied ? draw(node) : finish(node, node.id);
    const lead = message.round - state.round || message.lot - state.lot;
    if (lead > 0) state.active = false;
    if (state.active && lead < 0) return;
    // Changing a message that has arrived, or that has been sent, harms nobody.
    message.hops++;
    message.tied ||= state.active;
    node.send(node.next, message);
    message.hops = 0;
  },
};
