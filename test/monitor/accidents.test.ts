// Breaks a working site in the ways that years without care can. Whenever the holder would not get the right bytes, now
// or after a restart, the owner must get a message and the health route must fail or warn. After the remedy, it passes.
// The daemon runs in this process, since there are many starts. Everything else uses real sockets and commands.
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import argon2 from 'argon2';
import { expect, onTestFinished, test } from 'vitest';
import { startDaemon } from '../../src/daemon.ts';
import { seal } from '../../src/keys/seal.ts';
import { systemClock } from '../../src/util/clock.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { DAY } from '../../src/util/time.ts';
import { eventually, HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD, request } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { makeCertificate } from '../support/providers/certificate.ts';
import { freePort, startProxy } from '../support/proxy.ts';

const KEY = `${KEY_TEXT}\n`;
const SEALED = await seal(Buffer.from(KEY), PASSWORD);
const OTHER_HASH = await argon2.hash('another', { memoryCost: 64, timeCost: 1, parallelism: 1 });
const EXPIRED = makeCertificate({ expired: true });
const WITH = {
  seal: { sealed: true, sha256: sha256(SEALED), file: 'key.age' },
  pin: { sha256: sha256(KEY) },
  silence: { unlock: [{ silence: '60d' }] },
  approval: { unlock: [{ approvals: 1 }], approvers: { ana: { password_hash: HASH, backends: ['ana'] } } },
};

async function workingSite(options) {
  const port = await freePort();
  const proxy = await startProxy(port);
  const site = await makeSite({
    topics: ['ana'],
    files: {
      'key.age': SEALED,
      'other.txt': 'another key',
      token: 'tk_secret_a',
      'ca.pem': proxy.certificate.cert + EXPIRED.cert,
    },
    config: {
      server: { port, public_url: proxy.url },
      owner: { password_hash: HASH, backends: ['c'] },
      keys: {
        backup: keyConfig('backup', options),
        other: keyConfig('other', { file: 'other.txt', backends: ['health'] }),
      },
      notifications: { timeout: '2s', send_all_logs: false },
      monitor: { interval: '300ms', failing_interval: '300ms', recover_after: '0s', public_url_ca_file: 'ca.pem' },
    },
  });
  site.backends.a = { ...site.backends.a, token: undefined, token_file: 'token' };
  site.save();
  const world = {
    ...{ site, proxy, port, modes: site.inbox.modes, skew: 0, daemon: undefined, password: PASSWORD },
    key: site.config.keys.backup,
    path: (name) => join(site.dir, name),
    edit(change) {
      change(site.config);
      site.save();
    },
    async restart() {
      await world.daemon?.stop();
      // The pauses of one second, before a check and after a wrong password, are cut short.
      const after = (ms, callback) => systemClock.after(ms > 900 && ms <= 1000 ? 20 : ms, callback);
      const clock = { ...systemClock, wall: () => Date.now() + world.skew, after };
      world.daemon = await startDaemon(site.file, () => {}, clock).catch(() => undefined);
    },
    health: () => request(`${world.daemon.url}/health`, { method: 'GET', auth: `health:${PASSWORD}` }),
    /** Fetches the key through the proxy. */
    async holderGetsKey() {
      const options = { auth: `backup:${world.password}`, ca: readFileSync(world.path('ca.pem')), agent: false };
      const fetched = new Promise((resolve, reject) =>
        get(`${proxy.url}/backup?format=raw`, options, resolve).on('error', reject),
      );
      return (await fetched.then(buffer).catch(() => '')).toString() === KEY;
    },
  };
  await world.restart();
  onTestFinished(() => world.daemon?.stop());
  await eventually(() => expect(existsSync(world.path('state/reserve'))).toBe(true)); // The first self-check has run.
  return world;
}

const reloaded = (change) => (w) => {
  w.edit(() => change(w));
  w.daemon.reload();
};
const restoreKey = (w) => w.site.write({ 'key.txt': KEY, 'key.age': SEALED });
const resave = (w) => w.site.save();
const backendFails = (name, mode) => ({ happen: (w) => (w.modes[name] = mode), remedy: (w) => delete w.modes[name] });
const proxyAnswers = (answer) => ({
  happen: (w) => (w.proxy.answer = answer),
  remedy: (w) => (w.proxy.answer = undefined),
});
const ADDRESS = /public address.*\n.*cannot be released: backup, other/;

/** `fails` says when the holder cannot get the key (default: `now`). `health` is the route's status. */
const ACCIDENTS = {
  'the proxy is down': { happen: (w) => w.proxy.stop(), told: ADDRESS, remedy: (w) => w.proxy.start() },
  'its certificate has expired': {
    happen: (w) => w.proxy.useCertificate(EXPIRED),
    told: /certificate is out of date/,
    remedy: (w) => w.proxy.useCertificate(w.proxy.certificate),
  },
  'its certificate is for another name': {
    happen: (w) => w.proxy.useCertificate(makeCertificate({ names: ['other.test'], addresses: [] })),
    told: ADDRESS,
    remedy: (w) => w.proxy.useCertificate(w.proxy.certificate),
  },
  'it passes on to a dead port': {
    happen: (w) => (w.proxy.upstream = 9),
    told: /HTTP 502/,
    remedy: (w) => (w.proxy.upstream = w.port),
  },
  'it no longer takes the sub-path off': {
    happen: (w) => (w.proxy.strips = false),
    told: /HTTP 404/,
    remedy: (w) => (w.proxy.strips = true),
  },
  'another site answers 200': { ...proxyAnswers(() => [200]), told: /does not lead to this daemon.*HTTP 200/ },
  'it redirects': { ...proxyAnswers(() => [308, { location: '/' }]), told: /HTTP 308/ },
  'it holds back one route': {
    ...proxyAnswers(({ url }) => url.includes('/backup') && [403]),
    told: /cannot be released: backup\n/,
  },

  'a typo is saved in the config': {
    happen: (w) => appendFileSync(w.site.file, 'limitz: 1\n'),
    fails: 'after a restart',
    told: /would not start again.*config\.yaml:\d+: <name> is not an option/,
    remedy: resave,
  },
  'the config is deleted': {
    happen: (w) => rmSync(w.site.file),
    fails: 'after a restart',
    told: /would not start again/,
    remedy: resave,
  },
  'the backends file is cut short': {
    happen: (w) => w.site.write({ 'ntfy.yml': 'a:' }),
    fails: 'after a restart',
    told: /would not start again/,
    remedy: resave,
  },
  "a token's file is deleted": {
    happen: (w) => rmSync(w.path('token')),
    fails: 'after a restart',
    told: /after a restart, .*token does not exist/,
    remedy: (w) => w.site.write({ token: 'tk_secret_a' }),
  },
  'the config names a key file that is not there': {
    happen: (w) => w.edit(() => (w.key.file = 'kye.txt')),
    fails: 'after a restart',
    told: /after a restart, .*kye.txt does not exist/,
    remedy: (w) => w.edit(() => (w.key.file = 'key.txt')),
  },
  'the port is changed': {
    happen: (w) => w.edit(({ server }) => (server.port = 0)),
    fails: 'after a restart',
    health: 200,
    told: /new server.port/,
    async remedy(w) {
      w.edit(({ server }) => (server.port = w.port));
      await w.restart();
    },
  },
  "the heartbeat's file is missing at a start": {
    async happen(w) {
      w.edit(({ monitor }) => (monitor.heartbeat_url_file = 'gone'));
      await w.restart();
    },
    fails: 'never',
    health: 200,
    told: /heartbeat_url_file/,
    remedy: (w) => w.edit(({ monitor }) => delete monitor.heartbeat_url_file),
  },

  'the key is cut to 9 bytes': {
    happen: (w) => w.site.write({ 'key.txt': KEY.slice(0, 9) }),
    health: 200,
    told: /key accept backup/,
    remedy: restoreKey,
  },
  'the key is filled with zeros': {
    happen: (w) => w.site.write({ 'key.txt': Buffer.alloc(KEY.length) }),
    health: 200,
    told: /has changed/,
    remedy: restoreKey,
  },
  "the config names another key's file": {
    happen: reloaded((w) => (w.key.file = 'other.txt')),
    health: 200,
    told: /other.txt has changed/,
    remedy: (w) => w.edit(() => (w.key.file = 'key.txt')),
  },
  'the key is deleted': {
    happen: (w) => rmSync(w.path('key.txt')),
    told: /key.txt does not exist/,
    remedy: restoreKey,
  },
  'the key is emptied': { happen: (w) => w.site.write({ 'key.txt': '\n' }), told: /is empty/, remedy: restoreKey },
  'a folder takes its place': {
    happen: (w) => [rmSync, mkdirSync].map((act) => act(w.path('key.txt'))),
    told: /not a regular file/,
    remedy: (w) => restoreKey(w, rmSync(w.path('key.txt'), { recursive: true })),
  },
  'a pinned key is changed': {
    options: WITH.pin,
    happen: (w) => w.site.write({ 'key.txt': 'x' }),
    told: /SHA-256 differs/,
    remedy: restoreKey,
  },
  'a bit flips in a sealed key': {
    options: WITH.seal,
    happen: (w) => w.site.write({ 'key.age': SEALED.map((byte, i) => byte ^ (i === SEALED.length - 1)) }),
    told: /is damaged/,
    remedy: restoreKey,
  },
  "a sealed key's hash is changed by hand": {
    options: WITH.seal,
    happen: reloaded((w) => (w.key.password_hash = OTHER_HASH)),
    told: /password_hash has changed[\s\S]*emergency-access passwd/,
    remedy: async (w) => (w.password = (await json(w.site, ['passwd', 'backup'], { input: PASSWORD })).password),
  },
  'a sealed key is no longer called sealed': {
    options: WITH.seal,
    happen: reloaded((w) => (w.key.sealed = false)),
    told: /no longer says "sealed: true"/,
    remedy: (w) => w.edit(() => (w.key.sealed = true)),
  },
  'the key expires': {
    options: { expires: new Date(Date.now() + 60 * DAY).toISOString() },
    happen: (w) => (w.skew = 61 * DAY),
    health: 200,
    told: /Key has expired/,
    remedy: (w) => w.edit(() => delete w.key.expires),
  },

  'a token is revoked': {
    ...backendFails('b', 401),
    told: /backend b \(login refused.*\n.*cannot be released: backup\n/,
  },
  'a provider drops every connection': { ...backendFails('b', 'reset'), told: /backend b \(connection/ },
  "the owner's only backend is dead": {
    options: WITH.silence,
    ...backendFails('c', 401),
    locked: true,
    told: /backend c.*\n.*cannot be released: backup\n/,
  },
  'the only approver cannot be asked': {
    options: WITH.approval,
    ...backendFails('ana', 401),
    locked: true,
    told: /backend ana.*\n.*cannot be released: backup\n/,
  },

  'the state folder is lost': {
    happen: (w) => renameSync(w.path('state'), w.path('lost')),
    fails: 'until a restart',
    told: /removed or replaced.*Restart the daemon/,
    remedy: (w) =>
      eventually(() =>
        expect(w.site.inbox.to('health', /state was lost[\s\S]*pauses, denials and freezes/)).toHaveLength(1),
      ),
  },
};

const GETS_KEY = {
  now: [false, false],
  'after a restart': [true, false],
  'until a restart': [false, true],
  never: [true, true],
};

test.each(Object.entries(ACCIDENTS))(
  '%s',
  async (_, { options, happen, fails = 'now', health = 503, told, locked, remedy }) => {
    const world = await workingSite(options);
    const { inbox } = world.site;
    const isClear = async () => expect(await world.health()).toMatchObject({ status: 200, json: { warnings: [] } });
    await eventually(isClear);

    await happen(world);
    await eventually(() => expect(inbox.to('health', told)).not.toEqual([]));
    const { status, json: report } = await world.health();
    expect([status, (report.details ?? report.warnings).length > 0]).toEqual([health, true]);
    const now = await world.holderGetsKey();
    await world.restart();
    expect([now, await world.holderGetsKey()]).toEqual(GETS_KEY[fails]);

    await remedy(world);
    if (world.daemon) world.daemon.reload();
    else await world.restart();
    await eventually(isClear);
    if (locked) await json(world.site, ['grant', 'backup']);
    expect(await world.holderGetsKey()).toBe(true);
  },
);
