// The limits on what failed logins write to the log, to the audit log and to the owner.
import { expect, test, vi } from 'vitest';
import { FailedLogins } from '../../src/auth/failed-logins.ts';
import { StoreError } from '../../src/store/faults.ts';
import { HOUR, MINUTE, SECOND } from '../../src/util/time.ts';
import { makeContext } from '../support/core.ts';

const FAILURE = { code: 'invalid_credentials', source: '192.0.2.1', route: '/k', key_id: 'k' };

function setUp({ health = ['health'], owner, keys = [] } = {}) {
  const context = makeContext({ notifications: { health_backends: health }, owner, keys: new Map(keys) });
  const sent = [];
  const notifier = { whenIdle() {}, quotaIsLow: () => false, send: (to, message) => sent.push({ to, ...message }) };
  const failedLogins = new FailedLogins(context, notifier);
  return { ...context, sent, failedLogins, report: (more) => failedLogins.report({ ...FAILURE, ...more }) };
}

test.each([
  ['invalid_credentials', 'Failed login'],
  ['unknown_token', 'Failed login'],
  ['cross_site', 'Refused request'],
])('%s is reported in all three places as "%s"', async (code, words) => {
  const { report, lines, entries, sent, clock } = setUp();
  report({ code });
  await clock.pass(15 * SECOND);
  expect(lines).toEqual([{ level: 'warn', ...FAILURE, code, forward: false, message: `${words} from 192.0.2.1` }]);
  expect(entries()).toEqual([{ event: 'refused', ...FAILURE, code }]);
  expect(sent).toEqual([{ to: ['health'], title: 'Failed logins', message: `${words} from 192.0.2.1 at /k` }]);
});

test.each([
  ["the owner's backends", { owner: { backends: ['o', 'p'] } }, [['o', 'p']]],
  ['the first backend of the first key', { keys: [['k', { backends: ['a', 'b'], holder_backends: [] }]] }, [['a']]],
  ['nobody, if there is no key', {}, []],
])('without health backends, the message goes to %s', async (_, config, recipients) => {
  const { report, sent, clock } = setUp({ health: [], ...config });
  report();
  await clock.pass(MINUTE);
  expect(sent.map(({ to }) => to)).toEqual(recipients);
});

test('the first message waits 15 seconds, the next four hours, and none comes after a stop', async () => {
  const { report, sent, clock, failedLogins } = setUp();
  const sentAfter = async (time) => {
    report();
    await clock.pass(time);
    return sent.length;
  };
  expect([
    await sentAfter(15 * SECOND - 1),
    await sentAfter(1),
    await sentAfter(4 * HOUR - 1),
    await sentAfter(1),
  ]).toEqual([0, 1, 1, 2]);
  failedLogins.stop();
  expect(await sentAfter(5 * HOUR)).toBe(2);
});

test('the log gets 30 lines a minute from one source, and 600 in all', () => {
  const { report, lines } = setUp();
  for (let i = 0; i < 40; i++) report();
  expect(lines).toHaveLength(30);
  for (let i = 0; i < 600; i++) report({ source: `10.0.${i >> 8}.${i & 255}` });
  expect(lines).toHaveLength(600);
});

test('the audit log gets 30 entries an hour, and the next one says how many were left out', () => {
  const { report, entries, clock } = setUp();
  for (let i = 0; i < 33; i++) report();
  clock.elapsed += HOUR;
  for (const _ of [1, 2]) report();
  expect(entries().map(({ unrecorded }) => unrecorded)).toEqual([...Array(30).fill(undefined), 3, undefined]);
});

test('the audit log gets 100,000 entries in all', () => {
  const { report, entries, store } = setUp();
  store.table('store').set('stranger entries', 99_999);
  for (const _ of [1, 2]) report();
  expect(entries()).toHaveLength(1);
});

test("an entry does not use the disk's reserve, and after a database error none is tried for a minute", () => {
  const { report, entries, store, clock } = setUp();
  const transaction = vi.spyOn(store.db, 'transaction');
  const append = vi.spyOn(store.audit, 'append').mockImplementationOnce(() => {
    throw new StoreError('other', 'The disk has failed');
  });
  report();
  expect(transaction).toHaveBeenCalledWith(expect.objectContaining({ name: 'append' }), { essential: false });
  clock.elapsed += MINUTE - 1;
  report();
  clock.elapsed += 1;
  report();
  expect(entries()).toMatchObject([{ unrecorded: 2 }]);
  append.mockImplementationOnce(() => {
    throw new TypeError('a bug');
  });
  expect(report).toThrow('a bug');
});
