// Causal broadcast: a value is delivered after all that its sender had broadcast or delivered.
import type { Id, Run } from 'ringleader';
import { must } from '../base/errors';
import { fifoDisorder } from './fifo-broadcast';
import { deliveredBy, orderedBroadcast, show, type State } from './reliable-broadcast';

function missedCause({ state }: Run<State>, node: Id, name: string): string | undefined {
  const { sender, after } = must(state.broadcasts[name]);
  const delivered = new Set(deliveredBy(state, node));
  const cause = deliveredBy(state, sender)
    .slice(0, after)
    .find((one) => !delivered.has(one));
  if (cause === undefined) return;
  return `node ${node} delivered ${show(name)} before ${show(cause)}, which node ${sender} had delivered when it broadcast ${show(name)}`;
}

export default orderedBroadcast(
  'causal-broadcast',
  'a value must be delivered after all that its sender had broadcast or delivered',
  (run, node, name) => fifoDisorder(run, node, name) ?? missedCause(run, node, name),
);
