import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seal } from '../../../src/keys/seal.ts';
import { sha256 } from '../../../src/util/sha256.ts';
import { splitSecret } from '../../../tools/keys/shares.ts';
import { HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../../support/daemon.ts';
import { expectRefused, snapshot } from '../../support/keys.ts';
import { wordsOf } from '../../support/markup.ts';

const backup = keyConfig('backup', {
  username: "o'neil $(id)",
  instructions: '<script>alert(1)</script>',
  unlock: [{ wait: '7d' }],
});
const config = {
  server: { public_url: 'https://keys.example.org/vault/' },
  keys: { backup },
  owner: { password_hash: HASH, backends: ['c'] },
};

test("tells the holder where, how and when, and keeps the owner's text as text", async () => {
  const { stdout } = await (await makeSite({ config })).cli(['key', 'card', 'backup']);
  const text = stdout.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
  expect(text).toContain(`curl -u 'o'\\''neil $(id)' 'https://keys.example.org/vault/backup?format=raw'<`);
  for (const part of ['a (ntfy) and b (ntfy)', '7 days after you first ask', 'class="blank"', backup.instructions]) {
    expect(text).toContain(part);
  }
  for (const part of ['<script', KEY_TEXT, HASH]) expect(stdout).not.toContain(part);
});

test('prints only the right password, into a new private file', async () => {
  const site = await makeSite({ config });
  const card = ['key', 'card', 'backup', '--with-password', '--out', join(site.dir, 'card.html')];
  await expectRefused(site, card, 1, 'not the password', { input: 'a typo' });
  await site.cli(card, { input: PASSWORD });
  expect(snapshot(site.dir)['card.html']).toContain(`<dd>${PASSWORD}</dd>`);
  expect(statSync(join(site.dir, 'card.html')).mode & 0o777).toBe(0o600);
  await expectRefused(site, card, 1, 'exists already', { input: PASSWORD });
});

test('says what the key is, from a plain file or else the config, and what to do with it', async () => {
  const [share] = await splitSecret(Buffer.from('secret'), 3, 5);
  const sealed = await seal(Buffer.from('x'), PASSWORD);
  const keys = {
    share: keyConfig('share', { file: 'share.txt', kind: 'text', unlock: [{ wait: '7d' }], open_for: '2d' }),
    sealed: keyConfig('sealed', {
      sealed: true,
      sha256: sha256(sealed),
      file: 'sealed.age',
      kind: 'age',
      unlock: [{ silence: '60d' }],
    }),
  };
  const site = await makeSite({
    config: { ...config, keys, contact: 'Bo <bo@example.org>', recovery_page: 'on the <blue> stick' },
    files: { 'share.txt': share, 'sealed.age': sealed },
  });
  site.backends.a.label = 'the phone of <Ana>';
  site.save();
  const expected = {
    share: ['one share', '3 different shares', 'Get 2 other shares', 'you have 2 days to fetch it'],
    sealed: ['encrypted to you', '(shown a sign of life) for 63 days', 'It closes again when the owner next checks in'],
  };
  for (const [id, parts] of Object.entries(expected)) {
    const { stdout, stderr } = await site.cli(['key', 'card', id]);
    const shared = ['recovery page: on the <blue> stick', 'Bo <bo@example.org>', 'the phone of <Ana> and b (ntfy)'];
    for (const part of [...parts, ...shared]) expect(wordsOf(stdout)).toContain(part);
    expect(wordsOf(stdout)).not.toMatch(/\b[45]\d\d\b|EAS1/);
    expect(stderr).toMatch(id === 'sealed' ? /^Warning: sealed: it would never open.*\n$/ : /^$/);
  }
});

test('warns of what would leave the holder stuck', async () => {
  const options = { disabled: true, expires: '2020-01-01', instructions: 'A line.\n'.repeat(40) };
  const [share] = await splitSecret(Buffer.from('secret'), 2, 2);
  const keys = { backup: keyConfig('backup', options) };
  const site = await makeSite({ config: { ...config, keys }, files: { 'key.txt': share } });
  await site.cli(['freeze', 'backup']);
  const { code, stderr } = await site.cli(['key', 'card', 'backup']);
  expect([code, stderr]).toEqual([0, expect.stringContaining('is frozen')]);
  for (const part of ['is disabled', 'has expired', '--contact', 'set recovery_page', 'may need a second page']) {
    expect(stderr).toContain(part);
  }
});
