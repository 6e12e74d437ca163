import type { ReleaseParts } from '../attempt.ts';
import type { Monitor } from '../watch/monitor.ts';
import type { GuardParts } from './guard.ts';

/** What the routes are handed. These outlive a reload; the routes themselves are built anew. */
export interface Parts extends ReleaseParts, GuardParts {
  monitor: Monitor;
}
