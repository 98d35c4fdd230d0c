// The requests and outputs of the built-in problems. An election has none: it uses `node.decide`.

/** A value that a problem's user hands to an algorithm. */
export type Value = string | number | boolean | null;

type Broadcast = {
  request: { type: 'broadcast'; value: Value };
  output: { type: 'deliver'; value: Value };
};

/** What a client asks of a key-value store. Its `id` is unique in the run. */
export type KvRequest = { id: string | number; key: string } & (
  | { type: 'get' }
  | { type: 'put'; value: Value }
  | { type: 'append'; value: string }
  | { type: 'cas'; from: Value; to: Value }
);

export interface Interfaces {
  'quorum-election': { request: never; output: { type: 'lead'; term: number } };
  collection: { request: { type: 'collect' }; output: { type: 'collected'; sum: number } };
  mutex: { request: { type: 'acquire' } | { type: 'release' }; output: { type: 'enter' } };
  'reliable-broadcast': Broadcast;
  'fifo-broadcast': Broadcast;
  'causal-broadcast': Broadcast;
  'total-order-broadcast': Broadcast;
  snapshot: {
    request: { type: 'transfer'; to: number; amount: number } | { type: 'snapshot' };
    output:
      | { type: 'credit'; from: number; amount: number }
      | { type: 'record'; balance: number }
      | { type: 'channel'; from: number; amount: number };
  };
  consensus: {
    request: { type: 'propose'; value: Value };
    output: { type: 'decide'; value: Value };
  };
  'atomic-commit': {
    request: { type: 'vote'; commit: boolean };
    output: { type: 'decide'; commit: boolean };
  };
  kv: { request: KvRequest; output: { type: 'result'; id: string | number; value: Value } };
}

export type ProblemName = keyof Interfaces;
export type RequestOf<Name extends ProblemName> = Interfaces[Name]['request'];
export type OutputOf<Name extends ProblemName> = Interfaces[Name]['output'];
