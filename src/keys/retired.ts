import type { Key } from '../config/schema.ts';
import { formatTime } from '../util/time.ts';

/** Why the config itself refuses this key. That is no fault. */
export function retired({ disabled, expires = Infinity }: Key, now: number): string | undefined {
  return disabled ? 'is disabled' : now >= expires ? `expired at ${formatTime(expires)}` : undefined;
}
