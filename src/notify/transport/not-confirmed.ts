import type { Cause } from '../../store/values.ts';

/** The provider did not confirm. The message may quote its reply: secrets are blanked before anyone sees it. */
export class NotConfirmed extends Error {
  constructor(
    readonly reason: Cause,
    message: string,
    /** Milliseconds to wait at least before another try. Left out where another try cannot help. */
    readonly retryAfter?: number,
    /** Of the HTTP reply that refused, or 0. */
    readonly status = 0,
  ) {
    super(message);
  }
}

export class ReplyTooLarge extends NotConfirmed {}
