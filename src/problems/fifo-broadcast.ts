// FIFO (first in, first out) broadcast: each sender's values are delivered in the order of sending.
import type { Id, Run } from 'ringleader';
import { deliveredBy, orderedBroadcast, show, type State } from './reliable-broadcast';

export function fifoDisorder({ state }: Run<State>, node: Id, name: string): string | undefined {
  const sender = state.broadcasts[name]?.sender;
  const sent = Object.keys(state.broadcasts).filter(
    (one) => state.broadcasts[one]?.sender === sender,
  );
  const previous = sent[sent.indexOf(name) - 1];
  if (previous === undefined || deliveredBy(state, node).includes(previous)) return;
  return `node ${node} delivered ${show(name)} before ${show(previous)}, which node ${sender} broadcast first`;
}

export default orderedBroadcast(
  'fifo-broadcast',
  "each sender's values must be delivered in the order of sending",
  fifoDisorder,
);
