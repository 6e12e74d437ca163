// Retries a call to a provider, with backoff, until it succeeds or its deadline passes.
import { type Clock, sleep } from '../util/clock.ts';
import { formatDuration, SECOND } from '../util/time.ts';
import { NotConfirmed } from './transport/not-confirmed.ts';
import { quote } from './transport/reply.ts';

const FIRST_PAUSES = [250, SECOND, 3 * SECOND];
const LONGEST_PAUSE = 15 * SECOND;
/** The time that is reserved for the last try. */
const LAST_TRY = SECOND;

interface Progress {
  /** How many tries have failed. */
  tries: number;
  elapsed: number;
  /** The time until the deadline. */
  left: number;
  /** The minimum pause that the provider asked for. */
  asked: number;
}

/** Milliseconds until the next try, or undefined if the deadline leaves no room for one. */
function pauseBefore({ tries, elapsed, left, asked }: Progress): number | undefined {
  // Pauses grow, since a try whose answer was lost may have delivered the alert.
  const usual = FIRST_PAUSES[tries - 1] ?? Math.min(Math.max(elapsed / 4, 3 * SECOND), LONGEST_PAUSE);
  const untilLast = left - LAST_TRY;
  if (tries > FIRST_PAUSES.length && untilLast < SECOND / 4) return undefined;
  const pause = Math.max(asked, untilLast >= SECOND / 4 ? Math.min(usual, untilLast) : usual);
  return pause < left ? pause : undefined;
}

export interface RetryOptions {
  clock: Clock;
  /** The time for all tries together. */
  timeout: number;
  /** It is called after each failed try, since the limit drops when the daemon begins to stop. */
  maxTries(): number;
  /** Brings the deadline forward. */
  stop?: AbortSignal;
}

/** Retries `attempt` while it throws a NotConfirmed that has a `retryAfter`. Its signal aborts at the deadline. */
export async function withRetries<T>(
  attempt: (signal: AbortSignal) => Promise<T>,
  { clock, timeout, maxTries, stop }: RetryOptions,
): Promise<T> {
  const start = clock.mono();
  const abort = new AbortController();
  let lastFailure: NotConfirmed | undefined;

  const keepTrying = async (): Promise<T> => {
    for (let tries = 1; ; tries++) {
      try {
        return await attempt(abort.signal);
      } catch (error) {
        if (!(error instanceof NotConfirmed) || error.retryAfter === undefined) throw error;
        if (abort.signal.aborted || tries >= maxTries()) throw error;
        const elapsed = Math.round(clock.mono() - start);
        const pause = pauseBefore({ tries, elapsed, left: timeout - elapsed, asked: error.retryAfter });
        if (pause === undefined) throw error;
        lastFailure = error;
        await sleep(clock, pause);
      }
    }
  };

  let expire = (): void => {};
  const deadline = new Promise<never>((_, reject) => {
    expire = (): void => {
      const late = `no confirmation within ${formatDuration(timeout)}`;
      reject(new NotConfirmed(lastFailure?.reason ?? 'timeout', late + quote(lastFailure?.message)));
      abort.abort();
    };
  });
  const cancel = clock.after(timeout, expire);
  stop?.addEventListener('abort', expire);
  try {
    return await Promise.race([deadline, keepTrying()]);
  } finally {
    cancel();
    stop?.removeEventListener('abort', expire);
  }
}
