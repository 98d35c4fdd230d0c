/**
 * A key-value store: each node answers from its own copy, and tells the others what it wrote.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Value } from 'ringleader';

type State = { data: Record<string, Value> };
type Message = { type: 'WRITE'; key: string; value: Value };

export default {
  name: 'my-store',
  problem: 'kv',
  overlay: 'complete',
  shows: ['data'],

  init: () => ({ data: {} }),

  // The request is a get, put, append or cas. The answer repeats its id.
  onRequest(node, request) {
    const { id, key } = request;
    const old = node.state.data[key] ?? null;
    const write = (value: Value) => {
      node.state.data[key] = value;
      node.broadcast({ type: 'WRITE', key, value });
    };
    if (request.type === 'put') write(request.value);
    if (request.type === 'append') write(`${old ?? ''}${request.value}`);
    const swaps = request.type === 'cas' && old === request.from;
    if (swaps) write(request.to);
    const value = request.type === 'get' ? old : request.type === 'cas' ? swaps : null;
    node.output({ type: 'result', id, value });
  },

  onMessage(node, _from, { key, value }) {
    node.state.data[key] = value;
  },
} satisfies Algorithm<State, Message>;
