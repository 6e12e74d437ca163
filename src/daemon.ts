// Builds the parts and wires them: start, reload, stop.
import { Gate } from './auth/gate.ts';
import { Strangers } from './auth/strangers.ts';
import { Tally } from './auth/tally.ts';
import { type Clock, systemClock } from './clock.ts';
import { loadConfig } from './config/load.ts';
import type { Context } from './context.ts';
import { messageOf } from './errors.ts';
import { createApp } from './http/app.ts';
import { Buttons } from './http/buttons.ts';
import type { Parts } from './http/parts.ts';
import { HttpServer } from './http/server.ts';
import { Log } from './log.ts';
import { Forwarder } from './notify/forward.ts';
import { Notifier } from './notify/notifier.ts';
import { Store } from './store/store.ts';
import { MINUTE } from './time.ts';
import { Keeper } from './unlock/keeper.ts';
import { Monitor } from './watch/monitor.ts';

export interface Daemon {
  url: string;
  /** Reads the config again. If it has mistakes, logs them and goes on with the old one. */
  reload(): void;
  /** Lets releases in flight finish. */
  stop(): Promise<void>;
}

/** Throws a Failure for a wrong config or a taken port. Any other fault stops only what depends on it. */
export async function startDaemon(
  file: string,
  out: (line: string) => void,
  clock: Clock = systemClock,
): Promise<Daemon> {
  const first = loadConfig(file, { allowFaults: true });
  let config = first;
  const logs = new Log(out);
  const log = logs.logger;
  const store = new Store(config.stateDir, clock);
  const context: Context = { config: () => config, clock, store, log };

  const notifier = new Notifier(context);
  const forwarder = new Forwarder(context, notifier);
  const strangers = new Strangers(context, notifier);
  const keeper = new Keeper(context, notifier);
  const monitor = new Monitor(context, notifier);
  const server = new HttpServer((request, response) => app(request, response));
  const parts: Parts = {
    ...context,
    notifier,
    strangers,
    keeper,
    monitor,
    server,
    gate: new Gate(context),
    buttons: new Buttons(),
    attempts: new Tally(clock, MINUTE),
    onFault: (key, code) => monitor.onFault(key, code),
  };
  let app = createApp(config, parts);
  logs.configure(config);
  logs.listener = (line) => forwarder.take(line);

  const url = await server.listen(config.server.host, config.server.port);
  keeper.start();
  monitor.start();
  log.info({ url, keys: config.keys.size }, `Listening on ${url}`);

  function reload(): void {
    try {
      const next = loadConfig(file);
      app = createApp(next, parts);
      config = next;
    } catch (error) {
      log.error(`Reload refused, the old config is still in force:\n${messageOf(error)}`);
      return;
    }
    logs.configure(config);
    keeper.start();
    monitor.start();
    const fixed = [config, first].map(({ server: { host, port }, stateDir }) => `${host} ${port} ${stateDir}`);
    if (fixed[0] !== fixed[1]) log.warn('A new server.host, server.port or files.state_dir needs a restart');
    log.info({ keys: config.keys.size }, 'Reloaded');
  }

  async function stop(): Promise<void> {
    log.info({ forward: false }, 'Stopping');
    await server.close();
    forwarder.stop();
    strangers.stop();
    await Promise.all([keeper.stop(), monitor.stop()]);
    await notifier.close();
    store.close();
  }

  return { url, reload, stop };
}
