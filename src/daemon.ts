// Builds the parts and wires them: start, reload, stop.

import { isDeepStrictEqual } from 'node:util';
import { Authenticator } from './auth/authenticator.ts';
import { FailedLogins } from './auth/failed-logins.ts';
import { OneTimeCodes } from './auth/one-time-codes.ts';
import { RateLimiter } from './auth/rate-limiter.ts';
import { describeChanges, needsRestart, reloadConfig } from './config/changes.ts';
import type { Context } from './config/context.ts';
import { changedInputs } from './config/inputs.ts';
import { loadConfig } from './config/load.ts';
import { daemonCommands, type Reloaded } from './control/commands.ts';
import { ControlServer } from './control/server.ts';
import { createApp } from './http/app.ts';
import { ButtonNonces } from './http/button-nonces.ts';
import { LargeKeyQueue } from './http/large-keys.ts';
import { HttpServer } from './http/server.ts';
import type { Services } from './http/services.ts';
import { LoginWarnings } from './monitor/login-warnings.ts';
import { SelfCheck } from './monitor/self-check.ts';
import { LateFailureWatcher } from './notify/late-failures.ts';
import { LogForwarder } from './notify/log-forwarder.ts';
import { Notifier } from './notify/notifier.ts';
import { Store } from './store/store.ts';
import { CheckInForwarder } from './unlock/checkin-forwarder.ts';
import { withSuccessors } from './unlock/handovers.ts';
import { LockManager } from './unlock/lock-manager.ts';
import { OwnerActions } from './unlock/owner-actions.ts';
import { type Clock, systemClock } from './util/clock.ts';
import { Failure, messageOf } from './util/errors.ts';
import { Log } from './util/log.ts';
import { MINUTE } from './util/time.ts';

export interface Daemon {
  url: string;
  /** Reads the config again. If it has errors, logs them and keeps the old one. */
  reload(): void;
  /** Lets releases in flight finish. */
  stop(): Promise<void>;
}

/** Throws a Failure for a wrong config, a taken port or a second daemon. Any other fault stops only what depends on it. */
export async function startDaemon(
  file: string,
  out: (line: string) => void,
  clock: Clock = systemClock,
): Promise<Daemon> {
  const started = loadConfig(file, { allowFileErrors: true });
  let config = started;
  const logs = new Log(out, (line) => forwarder.take(line));
  const log = logs.logger;
  const store = new Store(config.stateDir, clock);
  const context: Context = { config: () => config, onHandover, clock, store, log };

  const notifier = new Notifier(context, (delivery) => monitor.onDelivery(delivery));
  const forwarder = new LogForwarder(context, notifier);
  const failedLogins = new FailedLogins(context, notifier);
  const lockManager = new LockManager(context, notifier, (key): boolean => monitor.isBlocked(key));
  const checkInForwarder = new CheckInForwarder(context);
  const actions = new OwnerActions(context, lockManager.locks, {
    onCheckIn: () => checkInForwarder.sendAll(),
    onPause: () => monitor.recheck(),
  });
  const loginWarnings = new LoginWarnings(context, (warning) => monitor.warnOnce(warning));
  const monitor = new SelfCheck(context, notifier, lockManager.locks);
  const lateFailures = new LateFailureWatcher(context, notifier, (failure, messageId) => {
    lockManager.onUndelivered(failure.backend, messageId);
    monitor.onDelivery(failure);
  });
  const server = new HttpServer((request, response) => app(request, response));
  const control = new ControlServer(context, daemonCommands(context, { actions, monitor, notifier, reload }));
  const services: Services = {
    ...context,
    notifier,
    failedLogins,
    lockManager,
    actions,
    monitor,
    server,
    authenticator: new Authenticator(context),
    codes: new OneTimeCodes(context, (wrong) => loginWarnings.onWrongCode(wrong)),
    buttons: new ButtonNonces(clock),
    largeKeys: new LargeKeyQueue(),
    attempts: new RateLimiter(clock, MINUTE),
    onFault: (key, code) => monitor.onFault(key, code),
    onProxy: (proxyWarning) => monitor.onProxy(proxyWarning),
    onOpened: (key) => monitor.onOpened(key),
    onBlockedKey: (key, source, refusal) => loginWarnings.onBlockedKey(key, source, refusal),
  };
  let app = createApp(config, services);
  logs.configure(config.secrets, config.files.log_file);

  const url = await server.listen(config.server.host, config.server.port);
  try {
    store.db.keepLock();
    await control.listen();
  } catch (error) {
    await server.close();
    store.close();
    throw error;
  }
  onHandover();
  lockManager.start();
  monitor.start();
  checkInForwarder.sendAll();
  lateFailures.start();
  // A command that edited the files just now found no daemon to tell.
  if (changedInputs(config).length > 0) tryReload();
  log.info({ url, keys: config.keys.size }, `Listening on ${url}`);

  /** Throws a Failure, and leaves the old config active. */
  function reload(): Reloaded {
    const before = config.asWritten ?? config;
    try {
      const next = withSuccessors(reloadConfig(before), store);
      app = createApp(next, services);
      config = next;
    } catch (error) {
      const refusal = `Reload refused, the old config is still active:\n${messageOf(error)}`;
      log.error(refusal);
      monitor.recheck();
      throw new Failure(refusal);
    }
    logs.configure(config.secrets, config.files.log_file);
    lockManager.start();
    monitor.start();
    checkInForwarder.sendAll();
    const changes = describeChanges(before, config.asWritten ?? config);
    const warnings = needsRestart(started, config).map((option) => `A new ${option} needs a restart`);
    for (const warning of warnings) log.warn(warning);
    log.info({ keys: config.keys.size, changes: changes.slice(0, 100) }, 'Reloaded');
    const frozen = [...store.bestEffort('freeze').all().keys()].filter((id) => config.keys.has(id));
    return { changes, warnings: [...warnings, ...frozen.map((id) => `The key ${id} is frozen`)] };
  }

  /** Follows the stored handovers to successors, as a reload follows the files. */
  function onHandover(): void {
    const next = withSuccessors(config.asWritten ?? config, store);
    if (isDeepStrictEqual(next.handovers, config.handovers)) return;
    app = createApp(next, services);
    config = next;
    lockManager.retryNotices();
    monitor.recheck();
  }

  function tryReload(): void {
    try {
      reload();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
    }
  }

  async function stop(): Promise<void> {
    log.info({ forward: false }, 'Stopping');
    notifier.beginStop();
    monitor.publicAddress.stop();
    await server.close();
    services.buttons.clear();
    await control.close();
    forwarder.stop();
    failedLogins.stop();
    await lateFailures.stop();
    await Promise.all([lockManager.stop(), checkInForwarder.stop(), monitor.stop()]);
    await notifier.close();
    store.close();
  }

  return { url, reload: tryReload, stop };
}
