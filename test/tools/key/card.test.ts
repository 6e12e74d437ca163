import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../../support/daemon.ts';
import { expectRefused, snapshot } from '../../support/keys.ts';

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
  expect(text).toContain(`curl -u 'o'\\''neil $(id)' https://keys.example.org/vault/backup<`);
  for (const part of ['a (ntfy), b (ntfy)', '7 days after you first ask', 'class="blank"', backup.instructions]) {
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
