// Flags that save a command of their own.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { HASH, makeSite } from '../../support/daemon.ts';
import { expectRefused, json } from '../../support/keys.ts';

test('backend add --successor-of names the new backend as a successor', async () => {
  const site = await makeSite({ config: { owner: { password_hash: HASH, backends: ['c'] } } });
  const add = `backend add ben --type ntfy --set url=${site.inbox.url} --set topic=ben --ensure --successor-of`.split(
    ' ',
  );
  await expectRefused(site, [...add, 'cc'], 1, 'has no backend "cc"');
  await json(site, [...add, 'b,c']);
  const { backends } = loadConfig(site.file);
  expect(['a', 'b', 'c'].map((name) => backends.get(name).successor)).toEqual([undefined, 'ben', 'ben']);
  expect((await json(site, [...add, 'b,c'])).changed).toBe(false);
});

test('key add --card writes a card without the password', async () => {
  const site = await makeSite();
  const file = join(site.dir, 'card.html');
  const added = await json(site, [
    'key',
    'add',
    'new',
    '--generate',
    'age',
    '--seal',
    '--backends',
    'a',
    '--card',
    file,
  ]);
  const card = readFileSync(file, 'utf8');
  expect(card).toContain(added.username);
  expect(card).toContain('the encrypted files');
  expect(card).not.toContain(added.password);
});
