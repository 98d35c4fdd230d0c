// FIFO broadcast by sequence numbers.
export default {
  name: 'fifo',
  problem: 'fifo-broadcast',
  overlay: 'complete',
  tolerates: ['reordering', 'duplication'],
  init: () => ({ sent: 0, next: {}, early: {} }),
  onRequest(node, { value }) {
    node.broadcast({ type: 'DATA', number: node.state.sent++, value });
    node.output({ type: 'deliver', value });
  },
  onMessage({ state, output }, from, { number, value }) {
    const early = (state.early[from] ??= {});
    state.next[from] ??= 0;
    if (number >= state.next[from]) early[number] = value;
    while (state.next[from] in early) {
      output({ type: 'deliver', value: early[state.next[from]] });
      delete early[state.next[from]++];
    }
  },
};
