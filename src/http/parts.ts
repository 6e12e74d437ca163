import type { ReleaseParts } from '../attempt.ts';
import type { Config } from '../config/load.ts';
import type { Monitor } from '../watch/monitor.ts';
import type { Buttons } from './buttons.ts';
import type { Guard, GuardParts } from './guard.ts';

/** These outlive a reload; the routes themselves are built anew. */
export interface Parts extends ReleaseParts, GuardParts {
  buttons: Buttons;
  monitor: Monitor;
}

/** What a route is handed. */
export interface Site {
  /** The config that the route was built from. */
  config: Config;
  guard: Guard;
  parts: Parts;
}
