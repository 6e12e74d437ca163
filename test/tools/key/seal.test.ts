import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { armor, Decrypter, generateIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { KEY_TEXT, makeSite } from '../../support/daemon.ts';
import { expectRefused, fetchKey, json, snapshot } from '../../support/keys.ts';

test('after sealing, a new password and a release, no file, log or alert has the key or a password', async () => {
  const site = await makeSite({ config: { files: { log_file: 'daemon.log' } } });
  const first = await json(site, ['key', 'seal', 'backup', '--remove-file']);
  await expectRefused(site, ['passwd', 'backup'], 1, 'not the password', { input: 'a guess' });
  await expectRefused(site, ['passwd', 'backup', '--stdin'], 2, 'generated password', { input: 'my own choice' });
  const second = await json(site, ['passwd', 'backup', '--remove-file'], { input: first.password });
  expect(existsSync(first.file)).toBe(false);

  const daemon = await site.start();
  expect((await fetchKey(daemon, { route: '/backup', ...first })).status).toBe(401);
  expect((await fetchKey(daemon, { route: '/backup', ...second })).json.key_part).toBe(KEY_TEXT);
  await daemon.stop();
  const files = snapshot(site.dir);
  expect(Object.keys(files)).toEqual(expect.arrayContaining(['daemon.log', 'state/state.db', 'config.yaml']));
  const everything = JSON.stringify([files, daemon.output, site.inbox.messages]);
  for (const secret of [KEY_TEXT, first.password, second.password]) expect(everything).not.toContain(secret);
});

test('keeps the unsealed file unless asked, says so, and notices damage without the password', async () => {
  const site = await makeSite();
  const { stderr } = await site.cli(['key', 'seal', 'backup']);
  expect(stderr).toContain(`Kept ${join(site.dir, 'key.txt')}. It holds the key unsealed.`);
  expect(stderr).toContain('Lose the password and the key is lost');
  expect(snapshot(site.dir)['key.txt']).toContain(KEY_TEXT);
  appendFileSync(join(site.dir, 'keys/backup.age'), 'x');
  expect(await site.cli(['validate'])).toMatchObject({ code: 1, stderr: expect.stringContaining('is damaged') });
});

test('each recipient opens what the daemon serves, and a private key given by mistake is not repeated', async () => {
  const site = await makeSite();
  const identities = [await generateIdentity(), await generateIdentity()];
  const to = (await Promise.all(identities.map(identityToRecipient))).flatMap((one) => ['--to', one]);
  const add = ['key', 'add', 'h', '--stdin', '--backends', 'a'];
  const input = 'for holders only';
  const { stderr } = await expectRefused(site, [...add, '--to', identities[0]], 1, 'not an age public key', { input });
  expect(stderr).not.toContain(identities[0]);

  const key = await json(site, [...add, ...to], { input });
  const { key_part } = (await fetchKey(await site.start(), key)).json;
  for (const identity of identities) {
    const decrypter = new Decrypter();
    decrypter.addIdentity(identity);
    expect(await decrypter.decrypt(armor.decode(key_part), 'text')).toBe(input);
  }
  expect(JSON.stringify(snapshot(site.dir))).not.toContain(input);
});
