// A consistent snapshot of a bank. Each node begins with `node.value` in its account.
//
// A `transfer` takes money from a node at once, and the neighbour outputs `credit` when it arrives.
// After a call for a `snapshot`, each node outputs `record` with its balance at that moment. For
// each neighbour it also outputs `channel`, with the money that was on its way from there.
// A run has one snapshot, but several nodes may call for it.
import type { Data, Id, Problem, RequestOf, Run, Violation } from 'ringleader';
import { nodes, quote } from '../base/words';
import { typeOf } from './requests';

type Channel = {
  /** What was sent before the sender recorded, less what was credited before the receiver did. */
  inTransit: number;
  reported?: unknown;
};

type State = {
  balances: Record<Id, number>;
  transfers: number;
  /** The transfers that have not been credited, oldest first. */
  open: { from: Id; to: Id; amount: number; afterRecord: boolean }[];
  isCalled: boolean;
  recorded: Id[];
  channels: Record<string, Channel | undefined>;
};

type Bank = Run<State>;

const inconsistent = (message: string): Violation => ({ property: 'consistency', message });
const balanceOf = ({ state }: Bank, node: Id) => state.balances[node] ?? 0;

function channelOf({ state }: Bank, from: Id, to: Id): Channel {
  return (state.channels[`${from} ${to}`] ??= { inTransit: 0 });
}

function credit(run: Bank, node: Id, { from, amount }: Data): Violation | undefined {
  const { open, recorded, balances } = run.state;
  const transfer = open.find(
    (one) => one.to === node && one.from === from && one.amount === amount,
  );
  const what = `node ${node} credited ${quote(amount)} from node ${quote(from)}`;
  if (typeof amount === 'number') balances[node] = balanceOf(run, node) + amount;
  if (!transfer) return inconsistent(`${what}, but no such transfer was on its way`);
  open.splice(open.indexOf(transfer), 1);
  if (recorded.includes(node)) return;
  channelOf(run, transfer.from, node).inTransit -= transfer.amount;
  if (transfer.afterRecord)
    return inconsistent(
      `${what} before it recorded, but the sender had recorded before sending, so the snapshot counts that money twice`,
    );
}

function record(run: Bank, node: Id, { balance }: Data): Violation | undefined {
  const { isCalled, recorded } = run.state;
  if (recorded.includes(node)) return inconsistent(`node ${node} recorded twice`);
  recorded.push(node);
  if (!isCalled) return inconsistent(`node ${node} recorded before any call for a snapshot`);
  if (balance !== balanceOf(run, node))
    return inconsistent(
      `node ${node} recorded ${quote(balance)}, but its balance was ${balanceOf(run, node)}`,
    );
  for (const other of run.neighbours(node)) {
    const wrong = judgeChannel(run, other, node) ?? judgeChannel(run, node, other);
    if (wrong) return wrong;
  }
}

function report(run: Bank, node: Id, output: Data): Violation | undefined {
  const from = run.neighbours(node).find((id) => id === output.from);
  const what = `node ${node} reported the channel from ${quote(output.from)}`;
  if (from === undefined) return inconsistent(`${what}, which is no neighbour`);
  const channel = channelOf(run, from, node);
  if (channel.reported !== undefined) return inconsistent(`${what} twice`);
  channel.reported = output.amount ?? null;
  return judgeChannel(run, from, node);
}

/** The right amount is known once both ends have recorded. */
function judgeChannel(run: Bank, from: Id, to: Id): Violation | undefined {
  const { inTransit, reported = inTransit } = channelOf(run, from, to);
  if (reported === inTransit || ![from, to].every((id) => run.state.recorded.includes(id))) return;
  return inconsistent(
    `node ${to} reported ${quote(reported)} on the channel from node ${from}, but ${inTransit} was on its way`,
  );
}

export default {
  name: 'snapshot',
  outputs: ['credit', 'record', 'channel'],
  properties: {
    consistency: 'the snapshot must count all money exactly once',
    liveness: 'every transfer must arrive, and the snapshot must be completed',
  },
  init: (run) => ({
    balances: Object.fromEntries(run.participants.map((id) => [id, run.nodeValue(id)])),
    transfers: 0,
    open: [],
    isCalled: false,
    recorded: [],
    channels: {},
  }),
  requests(run, node) {
    const amount = Math.min(balanceOf(run, node), 1 + (run.state.transfers % 9));
    const payees = amount > 0 ? run.neighbours(node) : [];
    const transfers = payees.map((to) => ({ type: 'transfer' as const, to, amount }));
    return run.state.recorded.includes(node) ? transfers : [...transfers, { type: 'snapshot' }];
  },
  required: ({ closing, state }) => (closing && !state.isCalled ? { type: 'snapshot' } : undefined),
  accept(run, node, request) {
    const type = typeOf(request, 'transfer', 'snapshot');
    if (type === 'snapshot') return run.state.recorded.includes(node) ? undefined : { type };
    const [to, { amount }] = [run.neighbours(node).find((id) => id === request.to), request];
    if (to === undefined) throw new Error('transfer needs "to": the id of a neighbour');
    if (typeof amount !== 'number' || !Number.isInteger(amount) || amount < 1)
      throw new Error('transfer needs "amount": a whole number, at least 1');
    return amount <= balanceOf(run, node) ? { type, to, amount } : undefined;
  },
  onRequest(run, from, request) {
    const { state } = run;
    if (request.type === 'snapshot') return void (state.isCalled = true);
    const [{ to, amount }, afterRecord] = [request, state.recorded.includes(from)];
    state.transfers++;
    state.balances[from] = balanceOf(run, from) - amount;
    state.open.push({ from, to, amount, afterRecord });
    if (!afterRecord) channelOf(run, from, to).inTransit += amount;
  },
  onOutput(run, node, output) {
    if (output.type === 'credit') return credit(run, node, output);
    if (output.type === 'record') return record(run, node, output);
    if (output.type === 'channel') return report(run, node, output);
  },
  goal(run) {
    const { open, isCalled, recorded, channels } = run.state;
    const owed = (message: string) => ({ property: 'liveness', message });
    const lost = open.find(({ from, to }) => run.isUp(from) && run.isUp(to));
    if (lost)
      return owed(`node ${lost.to} never credited the ${lost.amount} from node ${lost.from}`);
    const up = isCalled ? run.participants.filter((id) => run.isUp(id)) : [];
    const unrecorded = up.filter((id) => !recorded.includes(id));
    if (unrecorded.length > 0) return owed(`${nodes(unrecorded)} never recorded`);
    for (const to of up) {
      const from = run
        .neighbours(to)
        .find((id) => run.isUp(id) && channels[`${id} ${to}`]?.reported === undefined);
      if (from !== undefined)
        return owed(`node ${to} never reported the channel from node ${from}`);
    }
  },
} satisfies Problem<State, RequestOf<'snapshot'>>;
