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

/** Calls the handler for an input, and returns its reply to the sender, if there is one. */
export function callHandler(algorithm: Handlers, node: Node, input: Input | null): Message | void {
  if (input?.kind === 'receive' && input.route !== 'reply') {
    const reply = algorithm.onMessage(node, input.from, input.message);
    // An arrow function returns the value of its last expression, which may be anything.
    return reply && typeof reply === 'object' ? reply : undefined;
  }
  if (!input) node.state = algorithm.init(node);
  else if (input.kind === 'start') algorithm.onStart?.(node);
  else if (input.kind === 'request') algorithm.onRequest?.(node, input.request);
  else if (input.kind === 'timer') algorithm.onTimer?.(node, input.name);
  else if (input.kind === 'neighbour') algorithm.onNeighbour?.(node, input.id, input.up);
  else algorithm.onReply?.(node, input.from, input.message);
}

/** Reads a fact that only a run with fixed participants has. */
export function outsideElections<T>(name: string, fact: T | undefined): T {
  if (fact === undefined) throw new Error(`node.${name} cannot be read in an election`);
  return fact;
}

/** A node's random number is a hash of these four, so only `draws` has to be kept between steps. */
export function randomNumber(seed: number, id: number, boot: number, draws: number): number {
  return [seed, id, boot, draws].reduce(mix, 0) / 2 ** 32;
}

/** MurmurHash3's finaliser, which spreads each bit of `value` over all the others. */
function mix(hash: number, value: number): number {
  let bits = (hash ^ value) + 0x9e3779b9;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
