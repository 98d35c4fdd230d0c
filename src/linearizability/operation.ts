import { quote } from '../base/words';
import type { Value } from '../sdk/interfaces';

export type Command = { key: string } & (
  | { type: 'get' }
  | { type: 'put'; value: Value }
  | { type: 'append'; value: string }
  | { type: 'cas'; from: Value; to: Value }
);

/**
 * A command and its result. The two moments only give an order, and no two in a history are equal.
 * An operation that never returned may have taken effect at any time after its call, or not at all.
 */
export type Operation = Command & {
  client: string | number;
  calledAt: number;
  returnedAt?: number;
  result?: Value;
};

export type Append = Extract<Operation, { type: 'append' }>;

/** Whether its result depends on the stored value. */
export function isRead({ type }: Command): boolean {
  return type === 'get' || type === 'cas';
}

export function isFailedCas({ type, result }: Operation): boolean {
  return type === 'cas' && result === false;
}

/** The value that it must find, or must not find if it is a failed `cas`. */
export function expected(operation: Operation): Value | undefined {
  return operation.type === 'cas'
    ? operation.from
    : operation.type === 'get'
      ? operation.result
      : undefined;
}

/** The value with which it replaces the stored one. */
export function written(operation: Operation): Value | undefined {
  if (operation.type === 'put') return operation.value;
  return operation.type === 'cas' && !isFailedCas(operation) ? operation.to : undefined;
}

/** What an append adds to. A missing key counts as empty text. */
export function textOf(value: Value): string {
  return String(value ?? '');
}

/** `put "x" 1` */
export function describeCommand(command: Command): string {
  const values =
    command.type === 'get'
      ? []
      : command.type === 'cas'
        ? [command.from, command.to]
        : [command.value];
  return [command.type, ...[command.key, ...values].map(quote)].join(' ');
}

/** `get "x" → 1` */
export function describeOperation(operation: Operation): string {
  const hasResult = isRead(operation) && operation.returnedAt !== undefined;
  return describeCommand(operation) + (hasResult ? ` → ${quote(operation.result)}` : '');
}
