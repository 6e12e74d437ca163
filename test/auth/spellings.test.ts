// Generated logins, and the spellings of a password that are accepted.
import argon2 from 'argon2';
import { expect, test, vi } from 'vitest';
import * as logins from '../../src/auth/generated-logins.ts';
import {
  hashGeneratedPassword,
  hashPassword,
  matchPassword,
  verifyPassword,
  verifyWithOneHash,
} from '../../src/auth/password.ts';

const GENERATED = 'abcd-efgh-jkmn-pqrs-tuvw-2345';
const cheapHash = (password) => argon2.hash(password, { memoryCost: 64, timeCost: 1, parallelism: 1 });

test('a generated password has six groups of four, from 31 characters that do not look alike', () => {
  const passwords = Array.from({ length: 100 }, logins.newPassword);
  for (const password of passwords) expect(password).toMatch(/^(\w{4}-){5}\w{4}$/);
  expect([...new Set(passwords.join(''))].sort().join('')).toBe('-23456789abcdefghjkmnpqrstuvwxyz');
  expect([GENERATED, `a${GENERATED}`, `${GENERATED}a`].map(logins.looksGenerated)).toEqual([true, false, false]);
});

test.each([
  ['my.disk-1', 'my.disk-1'],
  ['Zoë’s key', 'Zoeskey'],
  ['鍵', 'key'],
])('the user name for %s starts with %s, and has a random end', (id, start) => {
  const name = logins.newUsername(id);
  expect([name.slice(0, -7), logins.matchesGeneratedName(name.toUpperCase(), name)]).toEqual([start, true]);
});

test('only a generated user name forgives letter case and separators', () => {
  expect(logins.fold('Ｄisk_K7 ë')).toBe('diskk7ë');
  expect(logins.matchesGeneratedName('DISK K7M2XQ', 'disk_k7m2xq')).toBe(true);
  expect(logins.matchesGeneratedName('disk_k7m2xr', 'disk_k7m2xq')).toBe(false);
  expect(logins.matchesGeneratedName('ZOE', 'zoe')).toBe(false);
});

test('a second spelling is tried only for a generated password that was typed differently', () => {
  const typed = GENERATED.toUpperCase().replaceAll('-', ' ');
  expect([typed, GENERATED, 'Blue Moon'].map(logins.passwordSpellings)).toEqual([
    [typed, GENERATED],
    [GENERATED],
    ['Blue Moon'],
  ]);
});

test('the spelling that matches is the one that was hashed', async () => {
  const typed = GENERATED.toUpperCase();
  const [generated, chosen] = [await cheapHash(GENERATED), await cheapHash(typed)];
  expect([await matchPassword(generated, typed), await matchPassword(chosen, typed)]).toEqual([GENERATED, typed]);
  expect(await matchPassword(generated, 'wrong')).toBeUndefined();
  expect([await verifyWithOneHash(generated, typed), await verifyWithOneHash(chosen, typed)]).toEqual([true, false]);
  expect(await verifyPassword(await cheapHash('zoë'), 'zoë'.normalize('NFD'))).toBe(true);
});

test('only a generated password is hashed at the lower cost', async () => {
  const hash = vi.spyOn(argon2, 'hash').mockResolvedValue('the hash');
  const results = [await hashPassword('zoë'.normalize('NFD')), await hashGeneratedPassword(GENERATED)];
  const { calls } = hash.mock;
  hash.mockRestore();
  expect(results).toEqual(['the hash', 'the hash']);
  expect(calls).toEqual([['zoë'], [GENERATED, { memoryCost: 19_456, timeCost: 2, parallelism: 1 }]]);
});

test("the Python server's hashes are read with the salt as text or as bytes", async () => {
  const salt = '00112233445566778899aabbccddeeff';
  const asText = `${salt}:5788797bd00217541915bc05dec5f00379ee7a1156b24ba01dc36886c9fc9ea7`;
  const asBytes = `${salt}:349385d8369097aac69c91b9cf79c08cc236bd0eea62faca19643b117ca1f56e`;
  const checks = [
    verifyPassword(asText, 'correct horse'),
    verifyPassword(asBytes, 'correct horse'),
    verifyPassword(asText, 'wrong'),
  ];
  expect(await Promise.all(checks)).toEqual([true, true, false]);
});
