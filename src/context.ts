import type { Logger } from 'pino';
import type { Clock } from './clock.ts';
import type { Config } from './config/load.ts';
import type { Store } from './store/store.ts';

/** What nearly every part is handed. */
export interface Context {
  /** The config in force, which a reload replaces. */
  config(): Config;
  clock: Clock;
  store: Store;
  /** A line with `forward: false` is not forwarded to the health backends: the owner hears of it another way. */
  log: Logger;
}
