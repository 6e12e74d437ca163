// Builds the parts and wires them: start, reload, stop.

import { Authenticator } from './auth/authenticator.ts';
import { FailedLogins } from './auth/failed-logins.ts';
import { RateLimiter } from './auth/rate-limiter.ts';
import type { Context } from './config/context.ts';
import { loadConfig } from './config/load.ts';
import { createApp } from './http/app.ts';
import { ButtonNonces } from './http/button-nonces.ts';
import { HttpServer } from './http/server.ts';
import type { Services } from './http/services.ts';
import { SelfCheck } from './monitor/self-check.ts';
import { LogForwarder } from './notify/log-forwarder.ts';
import { Notifier } from './notify/notifier.ts';
import { Store } from './store/store.ts';
import { LockManager } from './unlock/lock-manager.ts';
import { type Clock, systemClock } from './util/clock.ts';
import { messageOf } from './util/errors.ts';
import { Log } from './util/log.ts';
import { MINUTE } from './util/time.ts';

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
  const logs = new Log(out, (line) => forwarder.take(line));
  const log = logs.logger;
  const store = new Store(config.stateDir, clock);
  const context: Context = { config: () => config, clock, store, log };

  const notifier = new Notifier(context, (delivery) => monitor.onDelivery(delivery));
  const forwarder = new LogForwarder(context, notifier);
  const failedLogins = new FailedLogins(context, notifier);
  const lockManager = new LockManager(context, notifier);
  const monitor = new SelfCheck(context, notifier);
  const server = new HttpServer((request, response) => app(request, response));
  const services: Services = {
    ...context,
    notifier,
    failedLogins,
    lockManager,
    monitor,
    server,
    authenticator: new Authenticator(context),
    buttons: new ButtonNonces(),
    attempts: new RateLimiter(clock, MINUTE),
    onFault: (key, code) => monitor.onFault(key, code),
  };
  let app = createApp(config, services);
  logs.configure(config.secrets, config.files.log_file);

  const url = await server.listen(config.server.host, config.server.port);
  lockManager.start();
  monitor.start();
  log.info({ url, keys: config.keys.size }, `Listening on ${url}`);

  function reload(): void {
    try {
      const next = loadConfig(file);
      app = createApp(next, services);
      config = next;
    } catch (error) {
      log.error(`Reload refused, the old config is still in force:\n${messageOf(error)}`);
      return;
    }
    logs.configure(config.secrets, config.files.log_file);
    lockManager.start();
    monitor.start();
    const fixed = [config, first].map(({ server: { host, port }, stateDir }) => `${host} ${port} ${stateDir}`);
    if (fixed[0] !== fixed[1]) log.warn('A new server.host, server.port or files.state_dir needs a restart');
    log.info({ keys: config.keys.size }, 'Reloaded');
  }

  async function stop(): Promise<void> {
    log.info({ forward: false }, 'Stopping');
    await server.close();
    forwarder.stop();
    failedLogins.stop();
    await Promise.all([lockManager.stop(), monitor.stop()]);
    await notifier.close();
    store.close();
  }

  return { url, reload, stop };
}
