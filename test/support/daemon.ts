import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import argon2 from 'argon2';
import { onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { cleanEnv, cli, MAIN, tempDir } from './cli.ts';
import { startInbox } from './inbox.ts';

export const PASSWORD = 'correct horse battery';
export const KEY_TEXT = 'the-key-that-must-not-leak';
/** Of PASSWORD, at a cost that keeps tests quick. */
export const HASH = await argon2.hash(PASSWORD, { memoryCost: 64, timeCost: 1, parallelism: 1 });

/** Waits until `check` stops throwing. */
export const eventually = (check, timeout = 30_000) => vi.waitFor(check, { timeout, interval: 25 });

/** A key's section: route `/ID`, user name `ID`, password PASSWORD, file `key.txt`. */
export function keyConfig(id, options = {}) {
  return { route: `/${id}`, file: 'key.txt', username: id, password_hash: HASH, backends: ['a', 'b'], ...options };
}

export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    const raw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(join(dir, name), raw ? content : stringify(content), { mode: 0o600 });
  }
}

/** One request on a new connection. `auth` is `user:password`. */
export function request(url, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const sent = httpRequest(url, { agent: false, ...options }, (response) => {
      buffer(response).then((bytes) => {
        const text = bytes.toString();
        const json = text && response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
        resolve({ status: response.statusCode, headers: response.headers, bytes, text, json });
      }, reject);
    });
    sent.on('error', reject).end(body);
  });
}

/** A daemon's log. `take` is given each line. */
function newLog() {
  const log = { logs: [], output: '' };
  const take = (line) => {
    log.output += `${line.trimEnd()}\n`;
    log.logs.push(JSON.parse(line));
  };
  return Object.assign(log, { take });
}

/** Waits until it listens, and adds what a test can do with it. */
async function attach(daemon, { stop, reload }) {
  const { url } = await vi.waitUntil(() => daemon.logs.find(({ msg }) => msg.startsWith('Listening')));
  return Object.assign(daemon, {
    url,
    stop,
    request: (path, options) => request(url + path, options),
    /** Asks for a key made by `keyConfig`, with the right password. */
    get: (id, options) => request(`${url}/${id}`, { auth: `${id.split('?')[0]}:${PASSWORD}`, ...options }),
    /** Resolves with the log line that says how the reload went. */
    async reload() {
      const from = daemon.logs.length;
      reload();
      return vi.waitUntil(() => daemon.logs.slice(from).find(({ msg }) => msg.startsWith('Reload')), 30_000);
    },
  });
}

/** Runs the built daemon until the test ends. `command` replaces `node dist/tools/main.js`. */
export async function startDaemon(configFile, { env, command = [process.execPath, MAIN], ...options } = {}) {
  const [program, ...args] = command;
  const child = spawn(program, [...args, 'serve', '--config', configFile], { env: cleanEnv(env), ...options });
  const exited = once(child, 'close');
  const daemon = Object.assign(newLog(), { child, exited });
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => stop('SIGKILL'));
  child.stderr.on('data', (chunk) => {
    daemon.output += chunk;
  });
  await new Promise((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      daemon.take(line);
      if (daemon.logs.at(-1).msg.startsWith('Listening')) resolve();
    });
    exited.then(() => reject(new Error(`The daemon ended:\n${daemon.output}`)));
  });
  return attach(daemon, { stop, reload: () => child.kill('SIGHUP') });
}

/**
 * Runs the daemon in this process, on its real sockets, which saves half a second of CPU. Not for a test that kills it,
 * or that opens the files of its state: closing one would drop the daemon's locks.
 */
async function hostDaemon(configFile) {
  const log = newLog();
  const running = await (await import('../../src/daemon.ts')).startDaemon(configFile, log.take);
  let stopped;
  const stop = () => (stopped ??= running.stop());
  onTestFinished(stop);
  return attach(log, { stop, reload: running.reload });
}

/**
 * A config folder with an inbox behind backends `a`, `b`, `c` and `health`, and by default one key, `backup`.
 * `config` replaces top-level sections; `backends`, `topics` and `files` add to theirs. For `hosted`, see `hostDaemon`.
 */
export async function makeSite({
  config = {},
  backends = {},
  files = {},
  topics = [],
  dir = tempDir(),
  hosted = false,
} = {}) {
  const inbox = await startInbox();
  const site = {
    dir,
    inbox,
    file: join(dir, 'config.yaml'),
    config: {
      routes: { health_route: '/health', health_username: 'health', health_password_hash: HASH },
      keys: { backup: keyConfig('backup') },
      ...config,
      server: { port: 0, ...config.server },
      // The self-check may go to loopback only.
      ...(/^https?:\/\/(?!127\.0\.0\.1|localhost)/.test(config.server?.public_url) && {
        monitor: { ...config.monitor, check_public_url: false },
      }),
      notifications: { health_backends: ['health'], timeout: '10s', ...config.notifications },
    },
    backends: { ...inbox.backends('a', 'b', 'c', 'health', ...topics), ...backends },
    /** Writes `config` and `backends` as they now are. */
    save: () => writeFiles(dir, { 'config.yaml': site.config, 'ntfy.yml': site.backends }),
    write: (files) => writeFiles(dir, files),
    start: (options) => (hosted ? hostDaemon(site.file) : startDaemon(site.file, options)),
    cli: (args, options) => cli([...args, '--config', site.file], options),
    /** The audit entries, oldest first. */
    record(event) {
      const store = new Store(join(dir, 'state'), systemClock);
      const entries = store.audit.recent(100_000).reverse();
      store.close();
      return entries.filter((entry) => !event || entry.event === event);
    },
  };
  writeFiles(dir, { 'key.txt': `${KEY_TEXT}\n`, ...files });
  site.save();
  return site;
}

/** `makeSite`, with the daemon running. */
export async function serveSite(options) {
  const site = await makeSite(options);
  return { site, inbox: site.inbox, daemon: await site.start() };
}

export const hostSite = (options) => serveSite({ ...options, hosted: true });
