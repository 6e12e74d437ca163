// Arithmetic on moments, which have a running time and a time by the system clock.

import type { Moment } from '../store/values.ts';

/** Time since `then`, by whichever clock has moved further. Use it only for things that expire. */
export function age(then: Moment, now: Moment): number {
  return Math.max(now.run - then.run, now.wall - then.wall);
}

/** Time between two moments, by whichever clock has them further apart, even if the system clock was set back. */
export function distance(a: Moment, b: Moment): number {
  return Math.max(age(a, b), age(b, a));
}
