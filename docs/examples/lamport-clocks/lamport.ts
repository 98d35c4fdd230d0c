// Lamport clocks (1978). Count each event, and move ahead of the time in each message.
import type { Algorithm } from 'ringleader';

export default {
  name: 'lamport',
  problem: './problem.ts',
  overlay: 'complete',
  tolerates: ['reordering'],
  shows: ['time'],
  init: () => ({ time: 0 }),

  onRequest(node, { to, note }) {
    const time = ++node.state.time;
    node.output({ type: 'event', note, time });
    node.send(Number(to), { type: 'NOTE', note, time });
  },

  onMessage(node, _from, message) {
    node.state.time = Math.max(node.state.time, message.time) + 1;
    node.output({ type: 'event', note: message.note, time: node.state.time });
  },
} satisfies Algorithm<{ time: number }, { type: 'NOTE'; note: unknown; time: number }>;
