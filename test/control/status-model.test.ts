// After any mix of edits, reloads, actions and restarts, what status says of a key is what its holder gets.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ControlClient } from '../../src/control/client.ts';
import { socketPaths } from '../../src/control/protocol.ts';
import { HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';

const ROUTES = ['/one', '/two'];
const RULES = [undefined, [], [{ wait: '7d' }], [{ silence: '60d' }]];

const key = fc.nat(ROUTES.length - 1);
const kinds = (weight, ...names) => ({
  weight,
  arbitrary: fc.record({ do: fc.constantFrom(...names), key, rules: fc.constantFrom(...RULES) }),
});
const step = fc.oneof(
  kinds(7, 'disable', 'rules', 'rules', 'rename', 'login'),
  kinds(9, 'grant', 'grant', 'grant', 'deny', 'freeze', 'unfreeze', 'unfreeze'),
  kinds(4, 'reload'),
  kinds(1, 'passwd', 'passwd --no-reload', 'restart', 'kill'),
);

test('status is true after every step', { timeout: 240_000 }, async () => {
  const site = await makeSite({
    config: {
      keys: { one: keyConfig('one', { unlock: [] }), two: keyConfig('two', { file: 'two.txt' }) },
      owner: { password_hash: HASH, backends: ['c'] },
      limits: { releases_per_minute: 100_000 },
    },
    files: { 'two.txt': KEY_TEXT },
  });
  let daemon = await site.start();
  const call = async (...args) => (await ControlClient.find(socketPaths(site.file, site.dir))).call(...args);
  /** The logins in the files, and those that the holders have been handed since they came into force. */
  const written = ROUTES.map((route) => ({ username: route.slice(1), password: PASSWORD }));
  let handed = structuredClone(written);
  const frozen = [false, false];
  const seen = new Set();

  async function take({ do: what, key, rules }, n) {
    const [id, section] = Object.entries(site.config.keys).find(([, { route }]) => route === ROUTES[key]);
    const running = (await call('status')).keys.find(({ route }) => route === ROUTES[key]);
    if (what === 'disable') section.disabled = !section.disabled && n % 2 === 0;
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
    if (['passwd', 'reload', 'restart', 'kill'].includes(what)) handed = structuredClone(written);
    if (running.has_rules && (what === 'grant' || what === 'deny')) await call('decide', running.id, what);
    if (what.endsWith('freeze')) {
      frozen[key] = what === 'freeze';
      await call('setFrozen', [running.id], frozen[key]);
    }
  }

  const steps = fc.sample(step, { seed: 12, numRuns: 200 });
  for (const [n, one] of steps.entries()) {
    await take(one, n);
    for (const status of (await call('status')).keys) {
      const i = ROUTES.indexOf(status.route);
      const { json } = await daemon.request(status.route, { auth: `${handed[i].username}:${handed[i].password}` });
      const said = status.releasable ? KEY_TEXT : status.ready ? 'locked' : 'key_disabled';
      const context = `step ${n}: ${JSON.stringify(one)}`;
      expect([json.key_part ?? json.code, status.frozen], context).toEqual([said, frozen[i]]);
      if (said === 'locked') expect(json.state === 'denied', context).toBe(status.lock.state === 'denied');
      seen.add(`${said} ${status.has_rules}`);
    }
  }
  expect(seen.size).toBe(5);
});
