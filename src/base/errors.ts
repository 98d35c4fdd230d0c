/** Bad input or an impossible request. Its message is for the user, who never sees a stack. */
export class UserError extends Error {}

/** A sound request that cannot be met just now. */
export class Unavailable extends UserError {}

/** A request that contradicts what has happened, so that repeating it cannot help. */
export class Conflict extends UserError {}

/** Unwraps a value whose absence would be our own mistake. */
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

/** Runs `action`, and says where the input came from if it is refused. */
export function within<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${place}: ${error.message}`) : error;
  }
}
