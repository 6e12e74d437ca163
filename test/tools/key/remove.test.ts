import { expect, test } from 'vitest';
import { keyConfig, makeSite } from '../../support/daemon.ts';
import { expectRefused, json, snapshot } from '../../support/keys.ts';

test('deletes a file only when asked, and never one that another key uses', async () => {
  const keys = { one: keyConfig('one'), two: keyConfig('two'), own: keyConfig('own', { file: 'own.txt' }) };
  const site = await makeSite({ config: { keys }, files: { 'own.txt': 'own' } });
  await expectRefused(site, ['key', 'remove', 'onw'], 1, 'Did you mean one?');
  await json(site, ['key', 'remove', 'own']);
  await json(site, ['key', 'remove', 'one', '--remove-file']);
  expect(Object.keys(snapshot(site.dir))).toEqual(expect.arrayContaining(['key.txt', 'own.txt']));
  expect(await json(site, ['key', 'list'])).toMatchObject([{ key_id: 'two', route: '/two', backends: ['a', 'b'] }]);

  await json(site, ['key', 'remove', 'two', '--remove-file']);
  expect(snapshot(site.dir)['key.txt']).toBeUndefined();
  expect(await json(site, ['key', 'list'])).toEqual([]);
});
