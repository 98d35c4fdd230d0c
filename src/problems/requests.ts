// For reading requests, which a scenario or a user may have written wrongly.
import type { Data, Value } from 'ringleader';
import { unknown } from '../base/words';

/** The request's type, which must be one of these. */
export function typeOf<Type extends string>({ type }: Data, ...known: Type[]): Type {
  const found = known.find((one) => one === type);
  if (found === undefined) throw new Error(unknown('request', type, known));
  return found;
}

export function isValue(value: unknown): value is Value {
  return value === null || ['string', 'number', 'boolean'].includes(typeof value);
}

export function valueIn(request: Data, field: string): Value {
  const value = request[field];
  if (isValue(value)) return value;
  throw new Error(`${request.type} needs "${field}": text, a number, true, false or null`);
}

/** A value as the key of an object. The space keeps the keys in order, which numbers would not. */
export function nameOf(value: unknown): string {
  return ` ${JSON.stringify(value)}`;
}
