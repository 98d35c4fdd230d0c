// Consensus. Each node is asked to `propose` a value, and all `decide` on one of those values.
import type { Problem, RequestOf, Value } from 'ringleader';
import { quote } from '../base/words';
import {
  decide,
  dueProposal,
  goal,
  noAgreement,
  onCrash,
  propose,
  type Agreement,
} from './agreement';
import { isValue, typeOf, valueIn } from './requests';

export default {
  name: 'consensus',
  outputs: ['decide'],
  properties: {
    agreement: 'all nodes must decide the same value',
    validity: 'that value must have been proposed',
    liveness: 'every node must decide',
  },
  init: noAgreement,
  required(run, node) {
    const value = dueProposal(run.state, node, run.nodeValue(node));
    return value === undefined ? undefined : { type: 'propose', value };
  },
  accept({ state }, node, request) {
    const type = typeOf(request, 'propose');
    const value = dueProposal(state, node, valueIn(request, 'value'));
    return value === undefined ? undefined : { type, value };
  },
  onRequest: ({ state }, node, { value }) => propose(state, node, value),
  onOutput({ state }, node, { type, value }) {
    if (type !== 'decide') return;
    const disagreement = isValue(value) ? decide(state, node, value) : undefined;
    if (isValue(value) && Object.values(state.proposals).includes(value)) return disagreement;
    return {
      property: 'validity',
      message: `node ${node} decided ${quote(value)}, which nobody had proposed`,
    };
  },
  onCrash,
  goal,
} satisfies Problem<Agreement<Value>, RequestOf<'consensus'>>;
