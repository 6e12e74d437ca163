// The check of a one-time code, on a clock that the test moves.
import { TOTP } from 'otpauth';
import { expect, test } from 'vitest';
import { codeUri, newCodeSecret, OneTimeCodes, stepOf } from '../../src/auth/one-time-codes.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { HOUR, SECOND } from '../../src/util/time.ts';
import { makeContext } from '../support/core.ts';

const PERIOD = 30 * SECOND;
const SECRET = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';
const ACCOUNT = { password_hash: 'hash', totp_secret: SECRET };
const WHO = { login: 'the owner', source: '192.0.2.1' };

function setUp() {
  const context = makeContext();
  const wrong = [];
  const codes = new OneTimeCodes(context, (attempt) => wrong.push(attempt));
  const start = context.clock.wall();
  /** Resolves with the refusal, or with undefined. */
  const give = (code, more) => codes.require({ ...WHO, account: ACCOUNT, code, ...more }).catch((refusal) => refusal);
  const codeOf = (step) => new TOTP({ secret: SECRET }).generate({ timestamp: start + step * PERIOD });
  /** Sets the clock to that step, and returns whether the code of `step` is accepted. */
  const acceptedAt = async (clockStep, step = clockStep) => {
    context.clock.elapsed = clockStep * PERIOD;
    return (await give(codeOf(step))) === undefined;
  };
  return { ...context, wrong, give, codeOf, acceptedAt, firstStep: start / PERIOD };
}

test('a new secret has 160 bits, and its address names the issuer', async () => {
  expect(await newCodeSecret()).toMatch(/^[A-Z2-7]{32}$/);
  expect(await codeUri(SECRET, 'owner')).toContain(
    `totp/emergency-access:owner?issuer=emergency-access&secret=${SECRET}`,
  );
});

test('a code may be typed with spaces, dashes or wide digits, but with nothing else', async () => {
  const typed = ['287082', '287 082', '28-70-82', '２８７０８２', '2870820', '0287082', '28708é', 'é287082'];
  const steps = await Promise.all(typed.map((code) => stepOf(SECRET, code, 59 * SECOND)));
  expect(steps).toEqual([1, 1, 1, 1, undefined, undefined, undefined, undefined]);
});

test('a login without codes needs none', async () => {
  const { give } = setUp();
  expect([await give('', { account: undefined }), await give('', { account: { password_hash: 'hash' } })]).toEqual([
    undefined,
    undefined,
  ]);
});

test('a missing code and an unreadable secret are refused, and are not counted as wrong codes', async () => {
  const { give, codeOf, wrong } = setUp();
  expect([await give(''), await give(codeOf(0), { account: { ...ACCOUNT, totp_secret: '' } })]).toMatchObject([
    { code: 'code_required', message: 'This needs a one-time code' },
    { code: 'code_required', message: expect.stringContaining('its secret cannot be read') },
  ]);
  expect(wrong).toEqual([]);
});

test('a wrong code is logged and reported, with the error of a clock that is up to 15 minutes off', async () => {
  const { give, codeOf, wrong, entries } = setUp();
  const message = expect.stringMatching(/^The one-time code is wrong .*clock says 2030-01-01T00:00:00Z$/);
  for (const step of [2, -30, 31]) expect(await give(codeOf(step))).toMatchObject({ code: 'code_required', message });
  expect(wrong).toEqual([2 * PERIOD, -30 * PERIOD, undefined].map((clockError) => ({ ...WHO, clockError })));
  expect(entries()[0]).toEqual({ event: 'code_refused', by: 'the owner', source: WHO.source });
});

test('a code works once, and an older one no longer', async () => {
  const { acceptedAt, wrong } = setUp();
  expect([await acceptedAt(0, 1), await acceptedAt(0, 1), await acceptedAt(0, 0), await acceptedAt(1, 2)]).toEqual([
    true,
    false,
    false,
    true,
  ]);
  expect(wrong).toEqual([WHO, WHO]);
});

test('when the clock is set back a long way, unused codes work again and used ones do not', async () => {
  const { acceptedAt } = setUp();
  const results = [];
  for (const step of [0, 20, 10, 9, 0, 20, 1]) results.push(await acceptedAt(step));
  expect(results).toEqual([true, true, false, true, false, false, false]);
});

test('the last code that an earlier release stored stays used', async () => {
  const { acceptedAt, store, firstStep } = setUp();
  store.table('code').set(sha256(SECRET), firstStep);
  expect([await acceptedAt(0), await acceptedAt(20), await acceptedAt(0)]).toEqual([false, true, false]);
});

test('five wrong codes block a login for an hour, or until it has a new password', async () => {
  const { give, codeOf } = setUp();
  for (let i = 0; i < 5; i++) await give('000000');
  expect((await give(codeOf(-1))).details).toEqual({ retry_after: HOUR / SECOND });
  expect(await give(codeOf(0), { login: 'the approver ana of k' })).toBeUndefined();
  expect(await give(codeOf(1), { account: { ...ACCOUNT, password_hash: 'new' } })).toBeUndefined();
});
