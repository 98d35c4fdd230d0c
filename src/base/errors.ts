/** Bad input or an impossible request. The user sees its message, and no stack trace. */
export class UserError extends Error {}

/** A valid request that cannot be served right now. */
export class Unavailable extends UserError {}

/** A request that conflicts with the current state, so that retrying cannot help. */
export class Conflict extends UserError {}

/** Asserts that a value is present. If it is not, that is a bug in Ringleader. */
export function must<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Error('a required value is missing');
  return value;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's name for an error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as { code?: string }).code : undefined;
}

/** Runs `action`. If it throws a UserError, this puts `place` before the message. */
export function within<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${place}: ${error.message}`) : error;
  }
}
