import type { Logger } from 'pino';
import type { Store } from '../store/store.ts';
import type { Clock } from '../util/clock.ts';
import type { Config } from './load.ts';

/** The dependencies that nearly every part of the daemon receives. */
export interface Context {
  /** The active config, which a reload replaces. */
  config(): Config;
  /** Call it when a successor has taken over or handed back, so that `config` follows. */
  onHandover?(): void;
  clock: Clock;
  store: Store;
  /** A line with `forward: false` is not forwarded to the health backends: the owner hears of it another way. */
  log: Logger;
}

/** For the parts that a command can use too, where no daemon runs. */
export type CommandContext = Omit<Context, 'log'>;
