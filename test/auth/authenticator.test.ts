// Crowds of logins. Without sockets, all attempts of a crowd arrive before the first hash has ended.
import { expect, test } from 'vitest';
import { Authenticator } from '../../src/auth/authenticator.ts';
import { verifyPassword } from '../../src/auth/password.ts';
import { HASH, PASSWORD } from '../support/daemon.ts';

/** More than may wait for a hash. */
const CROWD = 150;
const HOLDER = '192.0.2.1';

/** The clock stands still, and the floor takes no time. An attempt resolves with true, false or a refusal's code. */
function makeGate(failures_per_minute) {
  const clock = { mono: () => 0, after: (_, callback) => setImmediate(callback) };
  const gate = new Authenticator({ config: () => ({ limits: { failures_per_minute } }), clock });
  return (source, name, password) =>
    gate
      .admit({ source, name, isKnown: () => name === 'backup', verify: () => verifyPassword(HASH, password) })
      .catch(({ code }) => code);
}

const crowd = (size, attempt) => Array.from({ length: size }, (_, i) => attempt(`10.0.${i >> 8}.${i & 255}`));

test('an attempt that finds the hash queue full is not let in, and is not counted as a failure', async () => {
  const attempt = makeGate(1);
  const guesses = crowd(CROWD, (source) => attempt(source, 'backup', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe('rate_limited');
  expect(new Set(await Promise.all(guesses))).toEqual(new Set([false, 'rate_limited']));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe(true);
});

test('sources that have failed before cannot keep the holder out of the hash queue', async () => {
  const attempt = makeGate(10);
  await Promise.all(crowd(CROWD, (source) => attempt(source, 'root', 'guess')));
  const guesses = crowd(CROWD, (source) => attempt(source, 'backup', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe(true);
  expect(await Promise.all(guesses)).toContain('rate_limited');
});

test('one source that has not failed yet cannot keep the holder out by asking many times at once', async () => {
  const attempt = makeGate(1000);
  const guesses = crowd(CROWD, () => attempt('198.51.100.1', 'backup', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe(true);
  expect(await Promise.all(guesses)).toContain('rate_limited');
});

test('made-up names take no place in the hash queue', async () => {
  const attempt = makeGate(10);
  const guesses = crowd(CROWD, (source) => attempt(source, 'root', 'guess'));
  expect(await attempt(HOLDER, 'backup', PASSWORD)).toBe(true);
  expect(new Set(await Promise.all(guesses))).toEqual(new Set([false]));
});

test('a flood of made-up names does not lift the block on guesses at a real one', async () => {
  const attempt = makeGate(1);
  expect(await attempt('198.51.100.1', 'backup', 'guess')).toBe(false);
  await Promise.all(crowd(25_000, (source) => attempt(source, 'root', 'guess')));
  expect(await attempt('198.51.100.1', 'backup', 'guess')).toBe('rate_limited');
});
