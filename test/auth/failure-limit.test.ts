// The authenticator's failure limit and delay, on a clock that the test moves.
import { expect, test, vi } from 'vitest';
import { Authenticator } from '../../src/auth/authenticator.ts';
import { MINUTE, SECOND } from '../../src/util/time.ts';
import { manualClock } from '../support/core.ts';

function setUp(failures_per_minute) {
  const clock = manualClock();
  const authenticator = new Authenticator({ config: () => ({ limits: { failures_per_minute } }), clock });
  const outcome = (checking) => checking.catch(({ details }) => `retry after ${details.retry_after}`);
  const start = (result, more) =>
    outcome(
      authenticator.checkLogin({
        source: '192.0.2.1',
        name: 'ana',
        isKnownName: true,
        verify: async () => result,
        ...more,
      }),
    );
  const finish = async (checking) => (await Promise.all([checking, clock.pass(SECOND)]))[0];
  return {
    clock,
    start,
    login: (result, more) => finish(start(result, more)),
    token: (isCorrect, source = '192.0.2.1') => finish(outcome(authenticator.checkToken(source, isCorrect))),
  };
}

test.each([
  ['a wrong password', 'wrong', true],
  ["another route's login", 'other_route', true],
  ['an unknown name', 'wrong', false],
])('%s is refused after exactly a second', async (_, result, isKnownName) => {
  const { clock, start } = setUp(5);
  const [answered, verify] = [vi.fn(), vi.fn(async () => result)];
  start(result, { isKnownName, verify }).then(answered);
  await clock.pass(SECOND - 1);
  expect(answered).not.toHaveBeenCalled();
  await clock.pass(1);
  expect([answered.mock.calls, verify.mock.calls.length]).toEqual([[[result]], Number(isKnownName)]);
});

test('a correct login is not delayed', async () => {
  expect(await setUp(1).start('correct')).toBe('correct');
});

test('only wrong passwords count, for a minute, against their source and every spelling of their name', async () => {
  const { clock, login } = setUp(1);
  expect([await login('other_route'), await login('correct'), await login('wrong')]).toEqual([
    'other_route',
    'correct',
    'wrong',
  ]);
  expect(await login('correct', { name: 'A-n-a' })).toBe('retry after 60');
  expect([await login('correct', { name: 'bo' }), await login('correct', { source: '192.0.2.2' })]).toEqual([
    'correct',
    'correct',
  ]);
  await clock.pass(MINUTE - 3 * SECOND);
  expect(await login('correct')).toBe('correct');
});

test('names that differ only after the greatest length of a user name share a limit', async () => {
  const { login } = setUp(1);
  await login('wrong', { name: `${'a'.repeat(129)}b`, isKnownName: false });
  expect(await login('wrong', { name: `${'a'.repeat(129)}c`, isKnownName: false })).toBe('retry after 60');
});

test('guesses that arrive together cannot pass the limit, and those within it run side by side', async () => {
  const { clock, start, login } = setUp(3);
  await login('wrong');
  const verify = vi.fn(async () => 'wrong');
  const guesses = [1, 2, 3, 4].map(() => start('wrong', { verify }));
  await clock.pass(0);
  expect(verify).toHaveBeenCalledTimes(2);
  await clock.pass(SECOND);
  expect(await Promise.all(guesses)).toEqual(['wrong', 'wrong', 'retry after 59', 'retry after 59']);
});

test('an attempt that has ended does not make room for more than one other', async () => {
  const { clock, start } = setUp(2);
  const verify = vi.fn(async () => 'wrong');
  const attempts = [start('correct'), ...[1, 2, 3, 4].map(() => start('wrong', { verify }))];
  await clock.pass(SECOND);
  await Promise.all(attempts);
  expect(verify).toHaveBeenCalledTimes(2);
});

test('wrong tokens have a limit of their own for each source', async () => {
  const { login, token } = setUp(1);
  expect([await token(true), await token(false), await token(true)]).toEqual([undefined, undefined, 'retry after 60']);
  expect([await token(true, '192.0.2.2'), await login('correct')]).toEqual([undefined, 'correct']);
});

test.each([
  ['a wrong password ten minutes ago', ({ login }) => login('wrong'), 10 * MINUTE, false],
  ['a wrong token', ({ token }) => token(false), 0, false],
  ['a wrong password a quarter of an hour ago', ({ login }) => login('wrong'), 15 * MINUTE, true],
  ['a correct password', ({ login }) => login('correct'), 0, true],
])('after %s, whether a source may use the reserved hash slot', async (_, before, elapsed, mayUseIt) => {
  const setup = setUp(5);
  await before(setup);
  await setup.clock.pass(elapsed);
  setup.start('', { source: '192.0.2.2', verify: () => new Promise(() => {}) });
  const verify = vi.fn(async () => 'correct');
  setup.start('', { verify });
  await setup.clock.pass(0);
  expect(verify.mock.calls.length > 0).toBe(mayUseIt);
});

test('a login that finds the hash queue full is told to come back in five seconds', async () => {
  const { start, login } = setUp(5);
  for (let i = 0; i < 130; i++) start('', { source: `10.0.0.${i}`, verify: () => new Promise(() => {}) });
  expect(await login('correct')).toBe('retry after 5');
});
