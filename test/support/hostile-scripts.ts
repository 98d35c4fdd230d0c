/** The line of every hostile script on which it misbehaves. */
export const HOSTILE_LINE = 7;

/** A ring election that loads well, and does `deed` when its first message arrives. */
export const scriptThat = (deed, name = 'hostile') => `export default {
  name: '${name}',
  overlay: 'ring',
  init: () => ({}),
  onStart: (node) => node.size === 1 ? node.decide(node.id) : node.send(node.next, { type: 'GO' }),
  onMessage(node, from, message) {
    ${deed}
  },
};
`;

/** By the script's name: what it does, and what the message that ends its run must say. */
const DEEDS = {
  'endless-loop': ['for (;;) try { for (;;); } catch {}', /endless loop/],
  'memory-bomb': [
    'for (const heap = []; ; ) heap.push(new ArrayBuffer(1 << 20));',
    /limit of 64 MB of memory/,
  ],
  'stuck-built-in': ['new Array(2 ** 32 - 1).includes(1);', /stuck for more than/],
  'message-storm': [
    'for (const copy of [message, message]) node.send(node.next, copy);',
    /keeps sending|never goes quiet/,
  ],
  'message-burst': ['for (;;) node.send(node.next, message);', /limit of 2000 messages/],
  'huge-message': [
    "node.send(node.next, { type: 'GO', load: 'x'.repeat(1 << 20) });",
    /message is larger than the limit/,
  ],
  'deep-recursion': ['(function dive() { dive(); })();', /stack overflow/],
};

/** Each is `{ name, deed, source, cause }`, where `cause` is a pattern. */
export const HOSTILE_SCRIPTS = Object.entries(DEEDS).map(([name, [deed, cause]]) => ({
  name,
  deed,
  source: scriptThat(deed, name),
  cause,
}));
