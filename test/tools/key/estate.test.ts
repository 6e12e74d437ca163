// What `key add` records about a key's content, for the holder's card.
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { splitSecret } from '../../../tools/keys/shares.ts';
import { makeSite } from '../../support/daemon.ts';
import { expectRefused, json } from '../../support/keys.ts';

const [SHARE] = await splitSecret(Buffer.from('secret'), 3, 5);

test('the kind and threshold in the config stay those of what a release gives', async () => {
  const site = await makeSite();
  const after = async (words, input) => {
    await json(site, words.split(' '), { input });
    const { kind, threshold } = loadConfig(site.file).keys.get('k');
    return [kind, threshold];
  };
  const add = 'key add k --stdin --backends a --contact Ana --recovery-page stick';
  expect(await after(add, SHARE)).toEqual(['share', 3]);
  expect(loadConfig(site.file)).toMatchObject({ contact: 'Ana', recovery_page: 'stick' });
  expect(await after('key rotate k --stdin', Buffer.from([0, 255, 1]))).toEqual(['file', undefined]);
  expect(await after('key rotate k --stdin', 'text')).toEqual([undefined, undefined]);
  const to = await identityToRecipient(await generateIdentity());
  expect(await after(`key rotate k --stdin --to ${to}`, SHARE)).toEqual(['age', undefined]);
  expect(await after('key set k threshold=3')).toEqual(['age', 3]);
  expect(await after('key seal k')).toEqual(['age', 3]);
  await expectRefused(site, 'key rotate k --generate hex --new-password'.split(' '), 2, '--to is missing');
});
