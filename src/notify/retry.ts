// The backoff between tries of one message, within its deadline.
import { SECOND } from '../util/time.ts';

const FIRST_PAUSES = [250, SECOND, 3 * SECOND];
const LONGEST_PAUSE = 15 * SECOND;
/** The time that is reserved for the last try. */
const LAST_TRY = SECOND;

export interface Retry {
  /** How many tries have failed. */
  tries: number;
  elapsed: number;
  /** The time until the deadline. */
  left: number;
  /** The minimum pause that the provider asked for. */
  asked: number;
}

/** Milliseconds until the next try, or undefined if the deadline leaves no room for one. */
export function pauseBefore({ tries, elapsed, left, asked }: Retry): number | undefined {
  // Pauses grow, since a try whose answer was lost may have delivered the alert.
  const usual = FIRST_PAUSES[tries - 1] ?? Math.min(Math.max(elapsed / 4, 3 * SECOND), LONGEST_PAUSE);
  const untilLast = left - LAST_TRY;
  if (tries > FIRST_PAUSES.length && untilLast < SECOND / 4) return undefined;
  const pause = Math.max(asked, untilLast >= SECOND / 4 ? Math.min(usual, untilLast) : usual);
  return pause < left ? pause : undefined;
}
