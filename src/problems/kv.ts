// A linearizable key-value store. Any node may be asked to `get`, `put`, `append` or `cas` (compare
// and swap), and that node outputs the `result`. It must look as if there were one copy of the data.
import type { Data, Id, KvRequest, Problem, Run, Value, Violation } from 'ringleader';
import { must } from '../base/errors';
import { quote } from '../base/words';
import { judge } from '../linearizability/judge';
import { describeCommand, isRead, type Operation } from '../linearizability/operation';
import { isValue, nameOf, typeOf, valueIn } from './requests';

type State = {
  /** Counts requests and results, to put them in order. */
  clock: number;
  /** By id, in the order of the requests. */
  operations: Record<string, Operation>;
  /** The ids of the requests that can still be answered. Those that no fault has come after must be. */
  open: string[];
  owed: string[];
  /** By node, how many of the closing requests it has had. */
  closed: Record<Id, number | undefined>;
};

/** Few keys, so that requests meet. */
const KEYS = ['x', 'y'] as const;

/**
 * For so many requests the first key is never overwritten, so that it still shows a lost write at the
 * end of a checker's run. In a longer run its value must not grow for ever.
 */
const APPEND_ONLY_REQUESTS = 64;

function unusedId({ operations }: State): number {
  let id = Object.keys(operations).length + 1;
  while (nameOf(id) in operations) id++;
  return id;
}

/** What the key held when it was last read or put, so that a `cas` has a fair chance. */
function likelyValue({ operations }: State, key: string): Value {
  const last = Object.values(operations).findLast(
    (one) => one.key === key && (one.type === 'put' || (one.type === 'get' && one.returnedAt)),
  );
  return (last?.type === 'put' ? last.value : last?.result) ?? null;
}

/** The last requests of a run show whether every node still serves, and whether a write was lost. */
function closingRequest(run: Run<State>, node: Id): KvRequest | undefined {
  const [id, done] = [unusedId(run.state), run.state.closed[node] ?? 0];
  if (done === 0) return { type: 'get', id, key: KEYS[0] };
  if (node !== run.participants.find((one) => run.isUp(one))) return undefined;
  if (done === 1) return { type: 'get', id, key: KEYS[1] };
  if (done === 2) return { type: 'append', id, key: KEYS[0], value: `a${id}.` };
}

function judgeHistory(history: Operation[]): Violation | undefined {
  const { verdict, message } = judge(history, 'node');
  if (verdict === 'passed') return undefined;
  return { property: 'linearizability', message, inconclusive: verdict === 'inconclusive' };
}

function judgeResult(
  { state, isRecorded }: Run<State>,
  node: Id,
  { id, value = null }: Data,
): Violation | undefined {
  const wrong = (message: string) => ({ property: 'linearizability', message });
  const operation = state.operations[nameOf(id)];
  if (operation?.client !== node)
    return wrong(`node ${node} answered the request ${quote(id)}, which it was not given`);
  const answered = `node ${node} answered ${describeCommand(operation)} with ${quote(value)}`;
  if (operation.returnedAt !== undefined)
    return operation.result === value
      ? undefined
      : wrong(`${answered}, after it had answered ${quote(operation.result)}`);
  if (!isValue(value)) return wrong(`${answered}, which was never stored`);
  if (operation.type === 'cas' ? typeof value !== 'boolean' : !isRead(operation) && value !== null)
    return wrong(
      `${answered}, but the answer must be ${operation.type === 'cas' ? 'true or false' : 'null'}`,
    );

  Object.assign(operation, { returnedAt: ++state.clock, result: value });
  state.open = state.open.filter((name) => name !== nameOf(id));
  state.owed = state.owed.filter((name) => name !== nameOf(id));
  // A write that has just returned can be ordered last, so only a read can spoil a history.
  if (!isRead(operation) || isRecorded) return;
  return judgeHistory(Object.values(state.operations).filter(({ key }) => key === operation.key));
}

export default {
  name: 'kv',
  outputs: ['result'],
  properties: {
    linearizability:
      'each operation must seem to happen at one moment between its request and its result',
    liveness: 'a request must be answered if it is made after the faults have stopped',
  },
  // An answer cannot be taken back.
  settleMs: 20,
  init: () => ({ clock: 0, operations: {}, open: [], owed: [], closed: {} }),
  requests(run) {
    const { state } = run;
    const count = unusedId(state);
    const id = run.label(count);
    // Every value differs from all others, so a result shows exactly which writes it has seen.
    const [get, append] = [
      { type: 'get', id, key: KEYS[count % 3 === 0 ? 1 : 0] },
      { type: 'append', id, key: KEYS[count % 10 === 0 ? 1 : 0], value: `a${id}.` },
    ] as const;
    const key = KEYS[count > APPEND_ONLY_REQUESTS && count % 2 === 0 ? 0 : 1];
    return [
      ...[get, get, append, append, append, append, append],
      { type: 'put', id, key, value: `p${id}.` },
      { type: 'cas', id, key, from: likelyValue(state, key), to: `c${id}.` },
    ];
  },
  required: (run, node) => (run.closing ? closingRequest(run, node) : undefined),
  accept({ state }, _node, request) {
    const type = typeOf(request, 'get', 'put', 'append', 'cas');
    const { key, id = unusedId(state), value } = request;
    if (typeof key !== 'string') throw new Error(`${type} needs "key": text`);
    if (typeof id !== 'string' && typeof id !== 'number')
      throw new Error('"id" must be text or a number');
    if (nameOf(id) in state.operations)
      throw new Error(`the id ${quote(id)} has been used already`);
    if (type === 'get') return { type, id, key };
    if (type === 'put') return { type, id, key, value: valueIn(request, 'value') };
    if (type === 'cas')
      return { type, id, key, from: valueIn(request, 'from'), to: valueIn(request, 'to') };
    if (typeof value !== 'string') throw new Error('append needs "value": text');
    return { type, id, key, value };
  },
  onRequest({ state, closing }, client, { id, ...command }) {
    state.operations[nameOf(id)] = { ...command, client, calledAt: ++state.clock };
    state.open.push(nameOf(id));
    state.owed.push(nameOf(id));
    if (closing) state.closed[client] = (state.closed[client] ?? 0) + 1;
  },
  onOutput: (run, node, output) =>
    output.type === 'result' ? judgeResult(run, node, output) : undefined,
  onCrash({ state }, node) {
    state.open = state.open.filter((name) => state.operations[name]?.client !== node);
  },
  onFault({ state }) {
    state.owed = [];
  },
  onEnd: ({ state }) => judgeHistory(Object.values(state.operations)),
  goal({ state }) {
    if (state.owed[0] === undefined) return;
    const operation = must(state.operations[state.owed[0]]);
    return {
      property: 'liveness',
      message: `node ${operation.client} never answered ${describeCommand(operation)}`,
    };
  },
  isBusy: ({ state }) => state.open.length > 0,
} satisfies Problem<State, KvRequest>;
