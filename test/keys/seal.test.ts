import { join } from 'node:path';
import { Encrypter } from 'age-encryption';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { openKey } from '../../src/keys/file.ts';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { ROOT } from '../support/cli.ts';
import { keyConfig, PASSWORD, serveSite } from '../support/daemon.ts';

test('a key sealed by version 1 still opens', async () => {
  const key = loadConfig(join(ROOT, 'test/fixtures/sealed-v1/config.yaml')).keys.get('fixture');
  expect(`${await openKey(key, 'b887-ecjc-52t2-fk3c-pe39-7w8q')}`).toBe('sealed by version 1\n');
});

test('a sealed file that is too costly, damaged, plain or for another password gives no key and no alert', async () => {
  const costly = new Encrypter();
  costly.setPassphrase(PASSWORD);
  costly.setScryptWorkFactor(13);
  const files = {
    costly: await costly.encrypt('key'),
    damaged: (await seal(Buffer.from('key'), PASSWORD)).subarray(0, -1),
    plain: Buffer.from('key'),
    other: await seal(Buffer.from('key'), 'another password'),
  };
  const section = (id) => [id, keyConfig(id, { file: id, sealed: true, sha256: sha256(files[id]) })];
  const keys = Object.fromEntries(Object.keys(files).map(section));
  const { daemon, inbox } = await serveSite({ config: { keys }, files });
  for (const id of Object.keys(files)) expect((await daemon.get(id)).json.code, id).toBe('key_unreadable');
  expect(inbox.to('a', /Emergency key access/)).toEqual([]);
  await daemon.stop();
  expect(daemon.output).toContain('asks for scrypt work factor 13');
});
