// Reliable broadcast. A node is asked to `broadcast` a value, and every node outputs `deliver` for
// it, the sender too. The three ordered broadcasts each add one rule to this problem.
import type { Id, Problem, RequestOf, Run } from 'ringleader';
import { nodes, quote } from '../base/words';
import { nameOf, typeOf, valueIn } from './requests';

/** A value is known by its `nameOf`. */
export type State = {
  /** By name, in the order of the requests. `after` counts the sender's deliveries until then. */
  broadcasts: Record<string, { sender: Id; after: number }>;
  /** By node, the names that it has delivered, in order. */
  delivered: Record<Id, string[]>;
  /** The nodes that have ever crashed. */
  faulty: Id[];
};

type Broadcast = Problem<State, RequestOf<'reliable-broadcast'>>;

export const show = (name: string): string => quote(JSON.parse(name));

export const deliveredBy = (state: State, node: Id): string[] => state.delivered[node] ?? [];

function unusedValue(run: Run<State>): string {
  const { broadcasts } = run.state;
  let number = Object.keys(broadcasts).length + 1;
  while (nameOf(`m${run.label(number)}`) in broadcasts) number++;
  return `m${run.label(number)}`;
}

const reliableBroadcast = {
  name: 'reliable-broadcast',
  outputs: ['deliver'],
  properties: {
    integrity: 'a node may deliver a value only once, and only if it was broadcast',
    delivery: 'what one correct node broadcasts or delivers, all correct nodes must deliver',
  },
  init: () => ({ broadcasts: {}, delivered: {}, faulty: [] }),
  requests: (run) => [{ type: 'broadcast', value: unusedValue(run) }],
  accept(run, node, request) {
    const { state } = run;
    const type = typeOf(request, 'broadcast');
    const value = 'value' in request ? valueIn(request, 'value') : unusedValue(run);
    if (nameOf(value) in state.broadcasts || deliveredBy(state, node).includes(nameOf(value)))
      throw new Error(`${quote(value)} has been broadcast already, and values must differ`);
    return { type, value };
  },
  onRequest({ state }, sender, { value }) {
    state.broadcasts[nameOf(value)] = { sender, after: deliveredBy(state, sender).length };
  },
  onOutput({ state }, node, { type, value }) {
    if (type !== 'deliver') return;
    const [name, delivered] = [nameOf(value), (state.delivered[node] ??= [])];
    const what = `node ${node} delivered ${quote(value)}`;
    if (delivered.includes(name)) return { property: 'integrity', message: `${what} twice` };
    delivered.push(name);
    if (!(name in state.broadcasts))
      return { property: 'integrity', message: `${what}, which nobody broadcast` };
  },
  onCrash({ state }, node) {
    if (!state.faulty.includes(node)) state.faulty.push(node);
  },
  goal({ state, participants }) {
    const correct = participants.filter((id) => !state.faulty.includes(id));
    const sets = new Map(correct.map((id) => [id, new Set(deliveredBy(state, id))]));
    for (const [name, { sender }] of Object.entries(state.broadcasts)) {
      const lacking = correct.filter((id) => !sets.get(id)?.has(name));
      const witness = correct.find((id) => sets.get(id)?.has(name));
      if (lacking.length === 0 || (witness === undefined && !sets.has(sender))) continue;
      const why = sets.has(sender) ? `node ${sender} broadcast` : `node ${witness} delivered`;
      return {
        property: 'delivery',
        message: `${why} ${show(name)}, but ${nodes(lacking)} never delivered it`,
      };
    }
  },
} satisfies Broadcast;

export default reliableBroadcast;

/** Reliable broadcast with the property `order`. `disorder` says what is wrong with a delivery. */
export function orderedBroadcast(
  name: string,
  order: string,
  disorder: (run: Run<State>, node: Id, name: string) => string | undefined,
): Broadcast {
  return {
    ...reliableBroadcast,
    name,
    properties: { ...reliableBroadcast.properties, order },
    onOutput(run, node, output) {
      const broken = reliableBroadcast.onOutput(run, node, output);
      if (broken ?? output.type !== 'deliver') return broken;
      const message = disorder(run, node, nameOf(output.value));
      if (message) return { property: 'order', message };
    },
  };
}
