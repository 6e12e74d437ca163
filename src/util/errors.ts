/** What a command prints as `code` with `--json`. Programs read these, and docs/commands.md explains each. */
export type FailureCode =
  | 'failed'
  | 'usage'
  | 'cancelled'
  | 'already_exists'
  | 'not_found'
  | 'invalid_config'
  | 'edit_refused'
  | 'conflict'
  | 'not_applied'
  | 'invalid_credentials'
  | 'file_error'
  | 'state_error'
  | 'daemon_not_running'
  | 'daemon_unreachable'
  | 'notification_failed'
  | 'not_ready'
  | 'verification_failed';

/** An error whose message is written for the operator: it is printed as it is, with no stack trace. */
export class Failure extends Error {
  readonly failureCode: FailureCode;

  constructor(message?: string, options: ErrorOptions & { code?: FailureCode } = {}) {
    super(message, options);
    this.failureCode = options.code ?? 'failed';
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Returns undefined in place of throwing a Failure. */
export function unlessFailure<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}
