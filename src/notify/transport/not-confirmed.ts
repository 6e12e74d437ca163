import type { Cause } from '../../store/values.ts';

/** The provider did not confirm. The message may quote its reply: secrets are redacted before anyone sees it. */
export class NotConfirmed extends Error {
  constructor(
    readonly reason: Cause,
    message: string,
    /** The minimum wait before a retry, in milliseconds. Undefined if a retry cannot help. */
    readonly retryAfter?: number,
    /** The HTTP status of the reply, or 0 if there was none. */
    readonly status = 0,
  ) {
    super(message);
  }
}

export class ReplyTooLarge extends NotConfirmed {}

/** A prepaid account is empty. Unlike other quotas, this one does not renew. */
export class BalanceEmpty extends NotConfirmed {}

/** The provider accepted the message, and then reported that it did not arrive. */
export class Undelivered extends NotConfirmed {}
