// A client repeats a write safely by giving it the same requestId. These are the rules for that.
import { digest } from '../base/digest';
import { Conflict, Unavailable } from '../base/errors';
import type { Random } from '../base/random';
import { randomName } from '../protocol/random-name';
import type { LabRecord } from '../protocol/records';
import type { ReplicatedSet } from '../replication/replicated-set';

export type RequestId = string | number;

/** What identifies a write on every node. */
export interface RequestKey {
  /** The client's, or a random one if the client gave none. */
  readonly requestId: RequestId;
  /** A digest of the requestId, which the record stores. */
  readonly request: string;
  /**
   * The id of the record. It depends on the content too. So if two nodes accept one requestId
   * with different contents before they hear of each other, neither record replaces the other.
   */
  readonly id: string;
}

/** A write failed after it was stored on some node, so it may still take effect. */
export class OutcomeUnknown extends Unavailable {
  constructor(
    cause: string,
    readonly requestId: RequestId,
  ) {
    super(
      `${cause}. The outcome is unknown: the request may still take effect. ` +
        `It is safe to repeat it with the requestId ${JSON.stringify(requestId)}`,
    );
  }
}

/** Every write that fails says one of two things: nothing was done, or how to repeat it. */
export function writeFailure(cause: string, key: RequestKey, stored: boolean): Unavailable {
  return stored
    ? new OutcomeUnknown(cause, key.requestId)
    : new Unavailable(`${cause}, so nothing was done`);
}

export function requestKey(
  kind: LabRecord['kind'],
  given: RequestId | undefined,
  content: unknown,
  random: Random,
): RequestKey {
  const requestId = given ?? randomName(random) + randomName(random);
  return {
    requestId,
    request: digest([kind, String(requestId)]),
    id: digest([content, kind, String(requestId)]),
  };
}

export function reusedRequestId({ requestId }: RequestKey): Conflict {
  return new Conflict(
    `the requestId ${JSON.stringify(requestId)} was already used with other content, ` +
      'so nothing was done. Give each new request a new requestId',
  );
}

/**
 * The record of an earlier attempt at this request. Throws if the requestId was used for another.
 *
 * Version 0.1 named a record after its requestId alone. `matches` compares such a record's content.
 */
export function earlierAttempt(
  replica: ReplicatedSet,
  key: RequestKey,
  matches: (old: LabRecord) => boolean,
): LabRecord | undefined {
  const known = replica.get(key.id);
  if (known) return known;
  const old = replica.get(key.request);
  if (old ? !matches(old) : replica.hasRequest(key.request)) throw reusedRequestId(key);
  return old;
}
