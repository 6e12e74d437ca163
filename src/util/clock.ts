/** The source of time. It is injected so that tests can simulate years. All values are in milliseconds. */
export interface Clock {
  /** The system clock. It can jump either way. */
  wall(): number;
  /** The monotonic clock. It never jumps, and is the same for all processes of one boot. */
  mono(): number;
  /** Calls back once, after any length of time. Returns a way to cancel. */
  after(ms: number, callback: () => void): () => void;
}

/** Node fires a longer timer (24.8 days) at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export const systemClock: Clock = {
  wall: (): number => Date.now(),
  mono: (): number => Number(process.hrtime.bigint()) / 1e6,
  after(ms: number, callback: () => void): () => void {
    let timer: NodeJS.Timeout;
    const arm = (left: number): void => {
      const next = left > LONGEST_TIMER ? (): void => arm(left - LONGEST_TIMER) : callback;
      timer = setTimeout(next, Math.min(Math.max(left, 0), LONGEST_TIMER));
    };
    arm(ms);
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve));
}
