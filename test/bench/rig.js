// What the measures share: the backends, configs, processes and clocks. Everything is on 127.0.0.1.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { stringify } from 'yaml';
import { hashGeneratedPassword, hashPassword } from '../../dist/src/auth/password.js';

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));
export const MAIN = here('../../dist/tools/main.js');
export const PASSWORD = 'abcd-efgh-jkmn-pqrs-tuvw-2345';
/** As if somebody had chosen the password, and as if a command had generated it. */
export const HASH = await hashPassword(PASSWORD);
export const GENERATED_HASH = await hashGeneratedPassword(PASSWORD);
export const DELAY = 200;
export const run = promisify(execFile);

const root = mkdtempSync(join(tmpdir(), 'emergency-access-bench-'));
const children = new Set();
process.on('SIGINT', () => process.exit(1));
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(root, { recursive: true, force: true });
});

/** Servers run with the variables that the unit sets. */
const unit = readFileSync(here('../../systemd/emergency-access.service'), 'utf8');
const UNIT_ENV = Object.fromEntries([...unit.matchAll(/^Environment=(\w+)=(.*)/gm)].map((match) => match.slice(1)));

export function launch(program, args, stdio = 'ignore', env = {}) {
  const child = spawn(program, args, { stdio, env: { ...process.env, ...env } });
  children.add(child.on('exit', () => children.delete(child)));
  return child;
}

async function listen(handler) {
  const server = createServer(handler).unref();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** An ntfy server that takes DELAY over a topic named slow…, and no time over any other. */
const provider = await listen(async (request, response) => {
  const message = request.method === 'POST' ? await json(request) : { username: '*' };
  if (message.topic?.startsWith('slow')) await sleep(DELAY);
  response.setHeader('content-type', 'application/json').end(JSON.stringify({ id: 'm', event: 'message', ...message }));
});
export const PROVIDER = `127.0.0.1:${provider.address().port}`;
export const topics = (speed) => [1, 2, 3, 4, 5].map((n) => `${speed}${n}`);

/** The tests' stand-ins for five types, as sections of a backends file. Each takes DELAY over every request. */
export async function fiveTypes() {
  const contents = ['http', 'push', 'chat', 'matrix'].map((name) => `export * from './${name}.ts';`).join('');
  const outfile = join(root, 'stand-ins.mjs');
  const stdin = { contents, resolveDir: here('../support/providers') };
  await build({ stdin, outfile, bundle: true, format: 'esm', platform: 'node' });
  const apis = await import(outfile);
  const sections = {};
  for (const type of ['ntfy', 'matrix', 'pushover', 'slack', 'telegram']) {
    const answer = (...args) => sleep(DELAY).then(() => apis[type].answer(...args));
    sections[type] = { backend: type, ...(await apis.startHttp({ ...apis[type], answer })).section };
  }
  return sections;
}

async function freePort() {
  const server = await listen();
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A config of `keys` keys, k0 and up, with five backends each: `sections`, or else topics of one ntfy server. */
export async function makeSite({ keys = 1, speed = 'slow', password_hash = HASH, sections, unlock } = {}) {
  const [dir, port] = [mkdtempSync(join(root, 'site-')), await freePort()];
  const key = (id) => [
    id,
    {
      route: `/${id}`,
      file: 'key',
      username: 'holder',
      password_hash,
      backends: sections ? Object.keys(sections) : topics(speed),
      unlock,
    },
  ];
  const backend = (topic) => [topic, { backend: 'ntfy', url: `http://${PROVIDER}`, topic }];
  const config = {
    server: { port },
    files: { state_dir: 'state' },
    limits: { releases_per_minute: 100_000 },
    notifications: { health_backends: ['health'] },
    routes: { health_username: 'holder', health_password_hash: password_hash },
    owner: unlock && { username: 'holder', password_hash, backends: ['health'] },
    keys: Object.fromEntries(Array.from({ length: keys }, (_, i) => key(`k${i}`))),
  };
  const backends = { ...Object.fromEntries([...topics(speed), 'health'].map(backend)), ...sections };
  const files = { 'config.yaml': stringify(config), 'ntfy.yml': stringify(backends), key: 'the key' };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(dir, name), content, { mode: 0o600 });
  mkdirSync(join(dir, 'state'), { mode: 0o700 });
  const file = join(dir, 'config.yaml');
  return { dir, file, port, args: [MAIN, 'serve', '--config', file], lastKey: `/k${keys - 1}` };
}

export async function bareKoa() {
  const port = await freePort();
  return { port, args: [here('bare.js'), String(port)] };
}

/** Resolves with the status. */
export function ask({ port }, path, options) {
  return new Promise((resolve, reject) => {
    const answered = (response) => text(response).then(() => resolve(response.statusCode), reject);
    get({ host: '127.0.0.1', port, path, agent: false, ...options }, answered).on('error', reject);
  });
}

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Starts a site or the bare app. `startMs` is the time to its first answer. */
export async function start(site) {
  const began = performance.now();
  const child = launch(process.execPath, site.args, 'ignore', UNIT_ENV);
  for (let tries = 0; !(await ask(site, '/nothing').catch(() => 0)); tries++) {
    if (tries > 5000 || child.exitCode !== null) throw new Error(`${site.args.join(' ')} did not start`);
    await sleep(4);
  }
  const status = () => readFileSync(`/proc/${child.pid}/status`, 'utf8');
  return {
    ...site,
    startMs: performance.now() - began,
    /** `field` is VmRSS, or VmHWM for the peak. */
    mebibytes: (field) => Number(status().match(new RegExp(`${field}:\\s+(\\d+)`))[1]) / 1024,
    /** Its user and system time so far, in milliseconds. The kernel counts it in hundredths of a second. */
    cpuMs() {
      const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ')[1].split(' ');
      return (Number(fields[11]) + Number(fields[12])) * 10;
    },
    stop: () => child.kill('SIGKILL') && once(child, 'exit'),
  };
}

/** The time of one release, on a new connection, as the holder sees it. */
export const release = (daemon) =>
  timed(async () => {
    const status = await ask(daemon, daemon.lastKey, { auth: `holder:${PASSWORD}` });
    if (status !== 200) throw new Error(`A release got ${status}`);
  });

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median of each side. The sides take turns, so that a slow moment of the machine hits all alike. */
export async function inTurns(rounds, sides) {
  const samples = sides.map(() => []);
  for (let round = 0; round < rounds; round++) for (const [i, side] of sides.entries()) samples[i].push(await side());
  return samples.map(median);
}
