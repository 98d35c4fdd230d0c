// How an algorithm that is written in JavaScript is called. This file also runs inside the sandbox.
import type { Data, Id, Message, Node } from '../sdk/api';
import type { Input } from './input';

/** An algorithm's handlers, whichever problem it solves. */
export interface Handlers {
  init(node: Omit<Node, 'state'>): unknown;
  onStart?(node: Node): void;
  onRequest?(node: Node, request: Data): void;
  onMessage(node: Node, from: Id, message: Message): Message | void;
  onReply?(node: Node, from: Id, reply: Message): void;
  onTimer?(node: Node, name: string): void;
  onNeighbour?(node: Node, id: Id, up: boolean): void;
}

/** A handler's name, and its arguments after the node. */
export type HandlerCall =
  | ['init' | 'onStart']
  | ['onRequest', Data]
  | ['onMessage' | 'onReply', Id, Message]
  | ['onTimer', string]
  | ['onNeighbour', Id, boolean];

export function handlerFor(input: Input | null): HandlerCall {
  if (input?.kind === 'receive')
    return [input.route === 'reply' ? 'onReply' : 'onMessage', input.from, input.message];
  if (!input) return ['init'];
  if (input.kind === 'start') return ['onStart'];
  if (input.kind === 'request') return ['onRequest', input.request];
  return input.kind === 'timer' ? ['onTimer', input.name] : ['onNeighbour', input.id, input.up];
}

/** Returns the handler's reply to the sender, if there is one. */
export function callHandler(algorithm: Handlers, node: Node, call: HandlerCall): Message | void {
  if (call[0] === 'onMessage') {
    const reply = algorithm.onMessage(node, call[1], call[2]);
    // An arrow function returns the value of its last expression, which may be anything.
    return reply && typeof reply === 'object' ? reply : undefined;
  }
  if (call[0] === 'onTimer') algorithm.onTimer?.(node, call[1]);
  else if (call[0] === 'onReply') algorithm.onReply?.(node, call[1], call[2]);
  else if (call[0] === 'onRequest') algorithm.onRequest?.(node, call[1]);
  else if (call[0] === 'onNeighbour') algorithm.onNeighbour?.(node, call[1], call[2]);
  else if (call[0] === 'onStart') algorithm.onStart?.(node);
  else node.state = algorithm.init(node);
}

/** Reads a fact that only a run with fixed participants has. */
export function outsideElections<T>(name: string, fact: T | undefined): T {
  if (fact === undefined) throw new Error(`node.${name} cannot be read in an election`);
  return fact;
}

/** A node's random number is a hash of these four, so only `draws` has to be kept between steps. */
export function randomNumber(seed: number, id: number, boot: number, draws: number): number {
  return mix(mix(mix(mix(0, seed), id), boot), draws) / 2 ** 32;
}

/** MurmurHash3's finaliser, which spreads each bit of `value` over all the others. */
function mix(hash: number, value: number): number {
  let bits = (hash ^ value) + 0x9e3779b9;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
