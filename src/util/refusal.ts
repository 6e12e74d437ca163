const STATUS = {
  bad_request: 400,
  reason_required: 400,
  invalid_credentials: 401,
  source_not_allowed: 403,
  cross_site: 403,
  key_disabled: 403,
  key_expired: 403,
  code_required: 403,
  reject_not_allowed: 403,
  not_found: 404,
  method_not_allowed: 405,
  key_changed: 409,
  no_request: 409,
  no_unlock_rules: 409,
  too_large: 413,
  locked: 423,
  rate_limited: 429,
  internal_error: 500,
  notification_failed: 503,
  key_unreadable: 503,
  audit_failed: 503,
} as const;

export type RefusalCode = keyof typeof STATUS;

/** Ends a request. All of it is shown to the client. It is not an Error, because stack traces are slow in a flood. */
export class Refusal {
  readonly status: number;

  constructor(
    readonly code: RefusalCode,
    readonly message: string,
    readonly details: Record<string, string | number | string[] | undefined> = {},
  ) {
    this.status = STATUS[code];
  }
}

export function rateLimited(waitMs: number): Refusal {
  return new Refusal('rate_limited', 'Too many attempts', { retry_after: Math.max(1, Math.ceil(waitMs / 1000)) });
}

/** The same for every way in which a login can be wrong. */
export const INVALID_CREDENTIALS = new Refusal('invalid_credentials', 'Invalid credentials');

/** It shares its code with a disabled key, so pages tell the two apart by this object. */
export const KEY_FROZEN = new Refusal('key_disabled', 'This key is frozen');
