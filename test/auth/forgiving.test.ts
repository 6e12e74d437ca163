import { readFileSync } from 'node:fs';
import argon2 from 'argon2';
import { expect, test } from 'vitest';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { hostSite, KEY_TEXT, keyConfig, makeSite } from '../support/daemon.ts';
import { json } from '../support/keys.ts';

const NAME = 'disk_k7m2xq';
const GENERATED = 'abcd-efgh-jkmn-pqrs-tuvw-2345';
const cheapHash = (password) => argon2.hash(password, { memoryCost: 64, timeCost: 1, parallelism: 1 });
const basic = (bytes) => ({ headers: { authorization: `Basic ${Buffer.from(bytes).toString('base64')}` } });

test('only a generated login may differ in letter case, spaces and separators', async () => {
  const sealed = await seal(Buffer.from(KEY_TEXT), GENERATED);
  const keys = {
    disk: keyConfig('disk', {
      username: NAME,
      password_hash: await cheapHash(GENERATED),
      sealed: true,
      sha256: sha256(sealed),
      file: 'key.age',
    }),
    chosen: keyConfig('chosen', { username: 'zoë', password_hash: await cheapHash('grüße €-x') }),
    grouped: keyConfig('grouped', { password_hash: await cheapHash('blue-moon') }),
    latin: keyConfig('latin', { username: 'zoë', password_hash: await cheapHash('grüße') }),
  };
  const { daemon } = await hostSite({
    config: { keys, limits: { releases_per_minute: 99, failures_per_minute: 99 } },
    files: { 'key.age': sealed },
  });
  const right = [
    ['disk', `Disk_k7m2xq :A${GENERATED.slice(1)} `],
    ['disk', ` DISK-K7M2XQ:${GENERATED.toUpperCase().replaceAll('-', ' ')}`],
    ['disk', `disk k7m2xq:${GENERATED.replaceAll('-', '')}`],
    ['disk', `diskk7m2xq\u00a0:${GENERATED.replaceAll('-', '\u2013')}.`],
    ['chosen', 'zoë:grüße €-x'.normalize('NFD')],
    ['latin', Buffer.from('zoë:grüße', 'latin1')],
  ];
  const wrong = [
    ['grouped', 'grouped:Blue Moon'],
    ['disk', `disk_k7m2xr:${GENERATED}`],
    ['disk', `${NAME}:${GENERATED}6`],
    ['disk', `${NAME}:${GENERATED.replace('a', 'b')}`],
    ...['Zoë:grüße €-x', 'zoë :grüße €-x', 'zoë:Grüße €-x', 'zoë:grüße €-x ', 'zoë:grüße €x'].map((login) => [
      'chosen',
      login,
    ]),
  ];
  const ask = async ([id, login]) => (await daemon.request(`/${id}`, basic(login))).json.key_part;
  expect(await Promise.all([...right, ...wrong].map(ask))).toEqual([
    ...right.map(() => KEY_TEXT),
    ...wrong.map(() => undefined),
  ]);
});

test('all spellings of a login share one failure limit', async () => {
  const keys = { disk: keyConfig('disk', { username: NAME, password_hash: await cheapHash(GENERATED) }) };
  const { daemon } = await hostSite({ config: { keys, limits: { failures_per_minute: 3 } } });
  const guess = GENERATED.replace('a', 'b').toUpperCase();
  const names = [NAME, 'Disk_k7m2xq', `${' '.repeat(200)}${NAME}`, 'disk-k7m2xq', 'ｄiskk7m2xq'];
  const answers = await Promise.all(names.map((name) => daemon.request('/disk', basic(`${name}:${guess}`))));
  expect(answers.map(({ status }) => status).sort()).toEqual([401, 401, 401, 429, 429]);
});

test('only a password that was just generated gets the cheaper hash', async () => {
  const site = await makeSite();
  const costs = async (args, options) => {
    await json(site, ['passwd', 'backup', ...args], options);
    return readFileSync(site.file, 'utf8').match(/m=(?!64,)\d+,t=\d+/)[0];
  };
  expect([await costs([]), await costs(['--stdin'], { input: GENERATED })]).toEqual(['m=19456,t=2', 'm=65536,t=3']);
});
