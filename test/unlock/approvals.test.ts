import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventually, KEY_TEXT } from '../support/daemon.ts';
import { approvers, hostLocked, PUBLIC_URL } from '../support/unlock.ts';

const TWO = { unlock: [{ approvals: 2 }], approvers: approvers('ana', 'bo') };

test('opens when two different approvers agree, and the owner hears of each', async () => {
  const { daemon, inbox, site, as } = await hostLocked(TWO);
  expect((await as('ana', 'POST', '/estate/approve')).json.code).toBe('no_request');
  expect((await daemon.get('estate')).json.state).toBe('waiting');
  await eventually(() => expect([inbox.to('ana').length, inbox.to('bo').length]).toEqual([1, 1]));
  expect(inbox.to('ana')[0].message).toContain(`Approve: ${PUBLIC_URL}/estate/approve`);
  expect(inbox.to('ana')[0].message).not.toContain('/deny/');

  for (const _ of [1, 2]) expect((await as('ana', 'POST', '/estate/approve')).json.request.approvals).toEqual(['ana']);
  expect((await as('bo', 'GET', '/estate/approve')).status).toBe(200);
  expect((await daemon.get('estate')).status).toBe(423);
  await eventually(() => expect(inbox.to('c', /ana approved/)).toHaveLength(1));

  expect((await as('bo', 'POST', '/estate/approve')).json.state).toBe('open');
  expect((await daemon.get('estate')).json.key_part).toBe(KEY_TEXT);
  expect(site.record('approved').map(({ approver }) => approver)).toEqual(['ana', 'bo']);
  await eventually(() => expect(inbox.to('c', /bo approved/)).toHaveLength(1));
});

test('neither the holder nor the owner can approve, and an approver cannot fetch', async () => {
  const { daemon, site, as } = await hostLocked(TWO);
  await daemon.get('estate');
  const tries = [
    as('estate', 'POST', '/estate/approve'),
    as('owner', 'POST', '/estate/approve'),
    as('ana', 'GET', '/estate'),
  ];
  expect((await Promise.all(tries)).map(({ status }) => status)).toEqual([401, 401, 401]);
  expect(site.record('approved')).toEqual([]);
});

test('an approval given to one request does not count for the next', async () => {
  const { daemon, as, owner } = await hostLocked({ ...TWO, deny_for: '0s' });
  await daemon.get('estate');
  const { request } = (await as('ana', 'POST', '/estate/approve')).json;
  await owner('keys/estate/deny');
  await daemon.get('estate');
  expect((await as('bo', 'POST', '/estate/approve', { body: `request=${request.id}` })).json.code).toBe('no_request');
  expect((await as('bo', 'POST', '/estate/approve')).json).toMatchObject({
    state: 'waiting',
    request: { approvals: ['bo'] },
  });
});

test('the approval of someone who is no longer an approver does not count', async () => {
  const { daemon, site, as } = await hostLocked({ ...TWO, approvers: approvers('ana', 'bo', 'c') });
  await daemon.get('estate');
  await as('ana', 'POST', '/estate/approve');
  site.config.keys.estate.approvers = approvers('bo', 'c');
  site.save();
  await daemon.reload();
  expect((await as('bo', 'POST', '/estate/approve')).json.state).toBe('waiting');
});

test('a rule whose approvals hold does not borrow the shorter wait of one whose approvals do not', async () => {
  const unlock = [
    { approvals: 2, within: '7d', wait: '7d' },
    { approvals: 2, within: '1s', wait: '1s' },
  ];
  const { daemon, as } = await hostLocked({ ...TWO, unlock });
  await daemon.get('estate');
  await as('ana', 'POST', '/estate/approve');
  await setTimeout(1200);
  await as('bo', 'POST', '/estate/approve');
  expect((await daemon.get('estate')).json.state).toBe('waiting');
});
