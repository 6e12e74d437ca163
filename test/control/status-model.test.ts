// After any mix of edits, reloads, actions, lost files and restarts, every view of a key says what its holder gets.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/config/load.ts';
import { ControlClient } from '../../src/control/client.ts';
import { socketPaths } from '../../src/control/protocol.ts';
import { readKeyBytes } from '../../src/keys/file.ts';
import { judgeKeys, keyRecordsOf } from '../../tools/backup/keys.ts';
import { peekStore } from '../../tools/client/state.ts';
import { verdictsOf } from '../../tools/client/verdicts.ts';
import { HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { commandViews, healthStates, stateOfAnswer } from '../support/key-views.ts';

const ROUTES = ['/one', '/two'];
const FILES = ['key.txt', 'two.txt'];
const RELOADS = ['passwd', 'reload', 'restart', 'kill'];
const RULES = [undefined, [], [{ wait: '7d' }], [{ silence: '60d' }]];

const key = fc.nat(ROUTES.length - 1);
const kinds = (weight, ...names) => ({
  weight,
  arbitrary: fc.record({ do: fc.constantFrom(...names), key, rules: fc.constantFrom(...RULES) }),
});
const step = fc.oneof(
  kinds(7, 'disable', 'rules', 'rules', 'rename', 'login'),
  kinds(9, 'grant', 'grant', 'grant', 'deny', 'freeze', 'unfreeze', 'unfreeze'),
  kinds(4, 'expire', 'lose file', 'restore file', 'restore file'),
  kinds(5, 'reload'),
  kinds(1, 'passwd', 'passwd --no-reload', 'restart', 'kill'),
);

test('every view of a key agrees with a real release after every step', { timeout: 240_000 }, async () => {
  const site = await makeSite({
    config: {
      keys: { one: keyConfig('one', { unlock: [] }), two: keyConfig('two', { file: 'two.txt' }) },
      owner: { password_hash: HASH, backends: ['c'] },
      notifications: { health_message_interval: '1d' },
      monitor: { recover_after: '0s' },
      limits: { releases_per_minute: 100_000 },
    },
    files: { 'two.txt': KEY_TEXT },
  });
  let daemon = await site.start();
  const call = async (...args) => (await ControlClient.find(socketPaths(site.file, site.dir))).call(...args);
  /** The logins in the files, and those that the holders have been handed since the daemon last loaded them. */
  const written = ROUTES.map((route) => ({ username: route.slice(1), password: PASSWORD }));
  let handed = structuredClone(written);
  const frozen = [false, false];
  const seen = new Set();

  async function take({ do: what, key, rules }, n) {
    const [id, section] = Object.entries(site.config.keys).find(([, { route }]) => route === ROUTES[key]);
    const running = (await call('status')).keys.find(({ route }) => route === ROUTES[key]);
    if (what === 'disable') section.disabled = !section.disabled && n % 2 === 0;
    if (what === 'expire') section.expires = n % 2 === 0 ? '2020-01-01' : undefined;
    if (what === 'lose file') rmSync(join(site.dir, FILES[key]), { force: true });
    if (what === 'restore file') site.write({ [FILES[key]]: key === 0 ? `${KEY_TEXT}\n` : KEY_TEXT });
    if (what === 'rules') section.unlock = rules;
    if (what === 'login') {
      written[key] = { username: `user${n}`, password: PASSWORD };
      Object.assign(section, { username: written[key].username, password_hash: HASH });
    }
    if (what === 'rename') site.config.keys = { ...site.config.keys, [id]: undefined, [`key${n}`]: section };
    site.config = JSON.parse(JSON.stringify(site.config));
    site.save();
    if (what.startsWith('passwd')) {
      written[key].password = JSON.parse((await site.cli([...what.split(' '), id, '--json'])).stdout).password;
      site.config = parse(readFileSync(site.file, 'utf8'));
    }
    if (what === 'reload') await call('reload');
    if (what === 'restart' || what === 'kill') {
      await daemon.stop(what === 'kill' ? 'SIGKILL' : 'SIGTERM');
      daemon = await site.start();
    }
    if (RELOADS.includes(what)) handed = structuredClone(written);
    if (running.has_rules && (what === 'grant' || what === 'deny')) await call('decide', running.id, what);
    if (what.endsWith('freeze')) {
      frozen[key] = what === 'freeze';
      await call('setFrozen', [running.id], frozen[key]);
    }
  }

  /** Asks for each key, and holds `status` to the answers. Returns the state of each key, by id. */
  async function release(context) {
    const states = {};
    for (const status of (await call('status')).keys) {
      const i = ROUTES.indexOf(status.route);
      const answer = await daemon.request(status.route, { auth: `${handed[i].username}:${handed[i].password}` });
      // A release looks at the lock before the file, so a locked key does not show that its file is gone.
      const isHidden = answer.json.code === 'locked' && !existsSync(join(site.dir, FILES[i]));
      const state = isHidden ? 'blocked' : stateOfAnswer(answer);
      expect(status, context).toMatchObject({
        state,
        ready: state === 'ready',
        releasable: answer.json.key_part === KEY_TEXT,
        frozen: frozen[i],
      });
      if (answer.json.code === 'locked') {
        expect(answer.json.state === 'denied', context).toBe(status.lock.state === 'denied');
      }
      states[status.id] = state;
    }
    return states;
  }

  async function expectMetrics(states, context) {
    const { text } = await daemon.request('/health/metrics', { auth: `health:${PASSWORD}` });
    for (const [id, state] of Object.entries(states)) {
      expect(text, context).toContain(`key_ready{key="${id}"} ${Number(state === 'ready')}`);
    }
  }

  /** The views that read the config files, so they are compared only while the daemon has loaded those files. */
  async function expectFileViews(states, context) {
    const config = loadConfig(site.file);
    const listed = Object.fromEntries(verdictsOf(config).map(({ key, state }) => [key.id, state]));
    expect(listed, context).toEqual(states);
    // A backup must not lack a frozen key, so it takes one for turned on.
    for (const { key, state } of judgeKeys(config, readKeyBytes, peekStore(config.stateDir, keyRecordsOf))) {
      const ifUnfrozen = existsSync(key.file) ? 'ready' : 'blocked';
      expect(state, context).toBe(states[key.id] === 'frozen' ? ifUnfrozen : states[key.id]);
    }

    const isBlocked = Object.values(states).includes('blocked');
    const health = await daemon.get('health');
    expect([healthStates(health.json), health.status], context).toEqual([states, isBlocked ? 503 : 200]);

    // Commands are slow to start, so they run only when a state turns up for the first time.
    if (Object.values(states).every((state) => seen.has(state))) return;
    for (const state of Object.values(states)) seen.add(state);
    const { states: said, codes } = await commandViews(site);
    expect(said, context).toEqual({ status: states, check: states, list: states });
    expect(codes, context).toEqual({ check: Number(isBlocked), validate: Number(isBlocked) });
  }

  const steps = fc.sample(step, { seed: 12, numRuns: 160 });
  for (const [n, one] of steps.entries()) {
    await take(one, n);
    const context = `step ${n}: ${JSON.stringify(one)}`;
    const states = await release(context);
    await expectMetrics(states, context);
    if (RELOADS.includes(one.do)) await expectFileViews(states, context);
  }
  expect(seen).toEqual(new Set(['ready', 'blocked', 'disabled', 'expired', 'frozen']));
});
