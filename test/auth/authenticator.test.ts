// Many logins at once. There are no sockets here, so all of them arrive before the first hash has ended.
import { expect, test } from 'vitest';
import { Authenticator } from '../../src/auth/authenticator.ts';
import { verifyPassword } from '../../src/auth/password.ts';
import { HASH, PASSWORD } from '../support/daemon.ts';

/** More than may wait for a hash. */
const CROWD = 150;
const HOLDER = '192.0.2.1';

/** The clock is stopped, and a refusal is not delayed. An attempt resolves with its result, or a refusal's code. */
function makeAuthenticator(failures_per_minute) {
  const clock = { mono: () => 0, after: (_, callback) => setImmediate(callback) };
  const authenticator = new Authenticator({ config: () => ({ limits: { failures_per_minute } }), clock });
  return (source, name, password) =>
    authenticator
      .checkLogin({
        source,
        name,
        isKnownName: name === 'backup',
        verify: async () => ((await verifyPassword(HASH, password)) ? 'correct' : 'wrong'),
      })
      .catch(({ code }) => code);
}

const crowd = (size, attempt) => Array.from({ length: size }, (_, i) => attempt(`10.0.${i >> 8}.${i & 255}`));

test('an attempt that finds the hash queue full is not let in, and is not counted as a failure', async () => {
  const attempt = makeAuthenticator(1);
  const guesses = crowd(CROWD, (source) => attempt(source, 'backup', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe('rate_limited');
  expect(new Set(await Promise.all(guesses))).toEqual(new Set(['wrong', 'rate_limited']));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe('correct');
});

test('sources that have failed before cannot keep the holder out of the hash queue', async () => {
  const attempt = makeAuthenticator(10);
  await Promise.all(crowd(CROWD, (source) => attempt(source, 'root', 'guess')));
  const guesses = crowd(CROWD, (source) => attempt(source, 'backup', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe('correct');
  expect(await Promise.all(guesses)).toContain('rate_limited');
});

test('one source that has not failed yet cannot keep the holder out by asking many times at once', async () => {
  const attempt = makeAuthenticator(1000);
  const guesses = crowd(CROWD, () => attempt('198.51.100.1', 'backup', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe('correct');
  expect(await Promise.all(guesses)).toContain('rate_limited');
});

test('made-up names take no place in the hash queue', async () => {
  const attempt = makeAuthenticator(10);
  const guesses = crowd(CROWD, (source) => attempt(source, 'root', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe('correct');
  expect(new Set(await Promise.all(guesses))).toEqual(new Set(['wrong']));
});

test('a flood of made-up names does not lift the block on guesses at a real one', async () => {
  const attempt = makeAuthenticator(1);
  expect(await attempt('198.51.100.1', 'backup', 'guess')).toBe('wrong');
  await Promise.all(crowd(25_000, (source) => attempt(source, 'root', 'guess')));
  expect(await attempt('198.51.100.1', 'backup', 'guess')).toBe('rate_limited');
});
