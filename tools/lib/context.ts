import { systemClock } from '../../src/clock.ts';
import { findConfig, type LoadOptions, loadConfig } from '../../src/config/load.ts';
import type { Context } from '../../src/context.ts';
import { Store } from '../../src/store/store.ts';
import type { CommonOptions } from './command.ts';

export type CommandContext = Omit<Context, 'log'>;

/**
 * Runs `work` with the config and the state that the daemon uses, whether or not it is running.
 * A backend's unreadable secret file stops only what needs that backend.
 */
export async function withContext<T>(
  options: CommonOptions,
  work: (context: CommandContext) => T | Promise<T>,
  load: LoadOptions = {},
): Promise<T> {
  const config = loadConfig(findConfig(options.config), { allowFaults: true, ...load });
  const store = new Store(config.stateDir, systemClock);
  try {
    return await work({ config: () => config, clock: systemClock, store });
  } finally {
    store.close();
  }
}
