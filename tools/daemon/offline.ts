import type { CommandContext } from '../../src/config/context.ts';
import { findConfig, type LoadOptions, loadConfig } from '../../src/config/load.ts';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import type { CommonOptions } from '../terminal/command.ts';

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
