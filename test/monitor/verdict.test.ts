// Every command says of a key what a release does with it.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import argon2 from 'argon2';
import { expect, test } from 'vitest';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { DAY, MINUTE } from '../../src/util/time.ts';
import { hostSite, KEY_TEXT, keyConfig, PASSWORD } from '../support/daemon.ts';
import { commandViews, stateOfAnswer } from '../support/key-views.ts';
import { json } from '../support/keys.ts';
import { simulate } from '../support/monitor.ts';

test('a key that is turned off is shown as that and fails no check, even if its file is gone', async () => {
  const off = { frozen: {}, expired: { expires: '2020-01-01' }, disabled: { disabled: true } };
  const keys = { ready: keyConfig('ready') };
  const expected = { ready: 'ready' };
  for (const [state, options] of Object.entries(off)) {
    keys[state] = keyConfig(state, options);
    keys[`${state}-gone`] = keyConfig(`${state}-gone`, { ...options, file: `${state}-gone.txt` });
    Object.assign(expected, { [state]: state, [`${state}-gone`]: state });
  }
  const { site, daemon } = await hostSite({ config: { keys } });
  await json(site, ['freeze', 'frozen', 'frozen-gone']);
  for (const [id, state] of Object.entries(expected)) expect(stateOfAnswer(await daemon.get(id))).toBe(state);

  const check = await site.cli(['check']);
  for (const [id, state] of Object.entries(expected))
    expect(check.stdout).toMatch(new RegExp(`^${id} +${state} `, 'm'));
  expect(check.stdout).not.toContain('FAILED');
  const { states, codes, validate } = await commandViews(site);
  expect(states).toEqual({ status: expected, check: expected, list: expected });
  expect(codes).toEqual({ check: 0, validate: 0 });
  expect(validate.warnings).toContainEqual(expect.stringMatching(/disabled-gone is disabled, and .* does not exist/));
});

test('a sealed key whose password hash was edited is blocked in every view', async () => {
  const sealed = await seal(Buffer.from(KEY_TEXT), PASSWORD);
  const keys = { backup: keyConfig('backup', { sealed: true, sha256: sha256(sealed) }) };
  const { site, daemon } = await hostSite({ config: { keys }, files: { 'key.txt': sealed } });
  keys.backup.password_hash = await argon2.hash('another', { memoryCost: 64, timeCost: 1, parallelism: 1 });
  site.save();
  await daemon.reload();

  const { states, codes, list, validate } = await commandViews(site);
  const blocked = { backup: 'blocked' };
  expect(codes).toEqual({ check: 1, validate: 1 });
  expect(states).toEqual({ status: blocked, check: blocked, list: blocked });
  expect([list[0].error, validate.errors[0]]).toEqual(Array(2).fill(expect.stringContaining('passwd backup')));
  expect((await daemon.get('backup', { auth: 'backup:another' })).status).toBe(503);
});

test('a freeze follows a rename that is not reloaded yet', async () => {
  const { site } = await hostSite();
  await json(site, ['freeze', 'backup']);
  site.config.keys = { renamed: site.config.keys.backup };
  site.save();
  expect(await json(site, ['key', 'list'])).toMatchObject([{ key_id: 'renamed', state: 'frozen' }]);
});

test('the owner hears daily that the file of a frozen key is gone', async () => {
  const world = await simulate({ config: { monitor: { interval: '6h' } } });
  world.store.table('freeze').set('backup', { at: world.clock.wall() });
  rmSync(join(world.site.dir, 'key.txt'));
  await world.pass(DAY + MINUTE);
  expect(world.news()).toEqual(Array(2).fill('health: Frozen key cannot be used: backup'));
  expect(world.monitor.status().ready).toBe(true);
});
