// The --reason flag of the commands that ask a daemon for a key.
import { isReasonTooLong, MAX_REASON_LENGTH, normaliseReason } from '../../src/notify/reason.ts';
import { UsageError } from '../terminal/command.ts';

export const REASON_HELP = `why you ask, in up to ${MAX_REASON_LENGTH} characters; it is shown in the alerts`;
export const REASON_REQUIRED = 'This key needs a reason. Give one with --reason';

/** The X-Reason header in UTF-8. The HTTP client writes each character of a header as one byte. */
export function reasonHeader(given = ''): Record<string, string> {
  const reason = normaliseReason(given);
  if (!reason) return {};
  if (isReasonTooLong(reason)) throw new UsageError(`--reason may have at most ${MAX_REASON_LENGTH} characters.`);
  return { 'x-reason': Buffer.from(reason).toString('latin1') };
}
