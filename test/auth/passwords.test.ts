import argon2 from 'argon2';
import { expect, test } from 'vitest';
import { hashPassword } from '../../src/auth/password.ts';
import { hostSite, KEY_TEXT, keyConfig, PASSWORD } from '../support/daemon.ts';

const SALT = '00112233445566778899aabbccddeeff';
const basic = (text) => ({
  auth: undefined,
  headers: { authorization: `Basic ${Buffer.from(text).toString('base64')}` },
});

test("accepts the Python server's hashes, with the salt as text or as bytes", async () => {
  const keys = {
    text: keyConfig('text', {
      password_hash: `${SALT}:5788797bd00217541915bc05dec5f00379ee7a1156b24ba01dc36886c9fc9ea7`,
    }),
    bytes: keyConfig('bytes', {
      password_hash: `${SALT}:349385d8369097aac69c91b9cf79c08cc236bd0eea62faca19643b117ca1f56e`,
    }),
  };
  const { daemon } = await hostSite({ config: { keys } });
  for (const id of Object.keys(keys)) {
    expect((await daemon.get(id, { auth: `${id}:correct horse` })).json.key_part).toBe(KEY_TEXT);
    expect((await daemon.get(id, { auth: `${id}:correct horse ` })).status).toBe(401);
  }
});

test('new hashes are Argon2id at 64 MiB, and a password may hold colons and any spelling of its accents', async () => {
  const password_hash = await hashPassword('pä:ss:wörd 🔑');
  expect(password_hash).toMatch(/^\$argon2id\$v=19\$m=65536,.*t=3/);
  expect(await argon2.verify(password_hash, 'pä:ss:wörd 🔑')).toBe(true);
  const { daemon } = await hostSite({ config: { keys: { k: keyConfig('k', { username: 'zoë', password_hash }) } } });
  for (const form of ['NFC', 'NFD']) {
    expect((await daemon.get('k', basic(`zoë:${'pä:ss:wörd 🔑'.normalize(form)}`))).status).toBe(200);
  }
});

test('every wrong login gets the same 401, no sooner than after a second', async () => {
  const { daemon, inbox } = await hostSite({ config: { keys: { one: keyConfig('one'), two: keyConfig('two') } } });
  const wrong = ['one:wrong', 'one:', `:${PASSWORD}`, `two:${PASSWORD}`, `ONE:${PASSWORD}`, `health:${PASSWORD}`, ':'];
  const timed = async (login) => {
    const start = performance.now();
    const answer = await daemon.get('one', basic(login));
    expect(performance.now() - start).toBeGreaterThan(990);
    return answer;
  };
  const malformed = ['Basic', 'Basic !!!', `Bearer ${PASSWORD}`, `Basic ${btoa('one')}`];
  const answers = await Promise.all([
    ...wrong.map(timed),
    ...malformed.map((authorization) => daemon.request('/one', { headers: { authorization } })),
    daemon.request('/one'),
  ]);
  for (const { status, text, headers } of answers) {
    expect([status, text]).toEqual([401, '{"error":"Invalid credentials"}']);
    expect(headers).toMatchObject({
      'www-authenticate': 'Basic realm="/one", charset="UTF-8"',
      'cache-control': 'no-store',
    });
  }
  expect(inbox.to('a')).toEqual([]);
});
