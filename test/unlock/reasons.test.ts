// The holder's reason for a request, and an approver's rejection of one.
import { expect, test } from 'vitest';
import { hashGeneratedPassword } from '../../src/auth/password.ts';
import { eventually, HASH, keyConfig, PASSWORD } from '../support/daemon.ts';
import { wordsOf } from '../support/markup.ts';
import { approvers, hostLocked, NAVIGATE } from '../support/unlock.ts';

const REASON = 'Ana <script>: db2 für Jürgen';
const because = (reason, encoding = 'utf8') => ({
  headers: { 'x-reason': Buffer.from(reason, encoding).toString('latin1') },
});
const TEAM = { unlock: [{ approvals: 1 }], approvers: approvers('ana', 'bo') };
const WITH_VETO = {
  ...TEAM,
  approvers: { ...TEAM.approvers, ana: { ...TEAM.approvers.ana, can_reject: true, totp_secret: 'A'.repeat(32) } },
};

test("a request's reason reaches the alerts, the pages and the audit log, marked as unverified", async () => {
  const { site, daemon, inbox, as, denyLink } = await hostLocked(TEAM);
  await daemon.get('estate', because(REASON));
  await daemon.get('estate', because('A later one'));
  for (const backend of ['a', 'b', 'c', 'ana']) {
    await eventually(() => expect(inbox.to(backend, /Key requested/)).toHaveLength(1));
    expect(inbox.to(backend, /Key requested/)[0].message).toMatch(`unverified): "${REASON}"`);
  }
  const pages = [
    await as('ana', 'GET', '/estate/approve', { headers: NAVIGATE }),
    await as('owner', 'GET', '/owner', { headers: NAVIGATE }),
    await daemon.request(denyLink(), { headers: NAVIGATE }),
  ];
  for (const { text } of pages) {
    expect(wordsOf(text)).toContain(`unverified):${REASON}`);
    expect(text).not.toContain('<script>');
  }
  expect((await as('ana', 'GET', '/estate/approve')).json.request.reason).toBe(REASON);
  expect(site.record('request_opened')).toMatchObject([{ reason: REASON }]);
  expect(site.record('refused').at(-1).reason).toBe('A later one');
});

test('a release has its reason in the alert and the audit log, in UTF-8 or Latin-1', async () => {
  const { site, daemon, inbox } = await hostLocked(TEAM);
  for (const encoding of ['utf8', 'latin1']) {
    expect((await daemon.get('plain', because(REASON, encoding))).status).toBe(200);
    expect(inbox.to('a').at(-1).message).toContain(REASON);
    expect(site.record('released').at(-1).reason).toBe(REASON);
  }
});

test('the password is redacted if it is given as the reason', async () => {
  const { site, daemon, inbox } = await hostLocked(TEAM);
  await daemon.get('plain', because(PASSWORD));
  expect(inbox.to('a')[0].message).toMatch(/"\[secret\]"$/);
  expect(site.record('released')).toMatchObject([{ reason: '[secret]' }]);
});

test('a generated password is redacted from the reason in any spelling that logs in', async () => {
  const password = 'abcd-efgh-jkmn-pqrs-tuvw-xyz2';
  const keys = { plain: keyConfig('plain', { password_hash: await hashGeneratedPassword(password) }) };
  const { site, daemon } = await hostLocked({}, { config: { keys } });
  const typed = 'ABCD EFGH JKMN PQRS TUVW XYZ2';
  await daemon.get('plain', { auth: `plain:${typed}`, ...because(typed) });
  expect(site.record('released')).toMatchObject([{ reason: '[secret]' }]);
});

test('with require_reason, nobody is alerted until there is a reason of at most 200 characters', async () => {
  const { site, daemon, inbox, owner } = await hostLocked({ ...TEAM, require_reason: true });
  const code = async (options) => {
    const { status, json } = await daemon.get('estate', options);
    return `${status} ${json.code ?? json.error}`;
  };
  expect(await code()).toBe('400 reason_required');
  expect(await code(because('\u00a0\u200b'))).toBe('400 reason_required');
  expect(await code({ auth: 'estate:wrong' })).toBe('401 Invalid credentials');
  expect(await code(because('x'.repeat(201)))).toBe('400 bad_request');
  expect([inbox.to('a'), site.record('request_opened')]).toEqual([[], []]);
  expect(await code(because('😀'.repeat(200)))).toBe('423 locked');

  await owner('keys/estate/grant');
  expect(await code()).toBe('400 reason_required');
  expect((await daemon.get('estate', because('Now'))).status).toBe(200);
  await owner('keys/estate/freeze');
  expect(await code()).toBe('403 key_disabled');
});

test("the holder's page asks for a required reason, and asks again if it is blank", async () => {
  const { site, daemon } = await hostLocked({ ...TEAM, require_reason: true });
  const press = ({ text }, reason) => {
    const [, button] = /name="button" value="(.*?)"/.exec(text);
    return daemon.get('estate', {
      method: 'POST',
      headers: NAVIGATE,
      body: `${new URLSearchParams({ button, reason })}`,
    });
  };
  const blank = await press(await daemon.get('estate', { headers: NAVIGATE }), '  ');
  expect([blank.status, blank.text]).toEqual([400, expect.stringMatching(/<input name="reason"[^>]* required>/)]);
  const asked = await press(blank, '"><b>');
  expect([asked.status, asked.text]).toEqual([423, expect.stringContaining('value="&#34;&#62;&#60;b&#62;"')]);
  expect(site.record('request_opened')).toMatchObject([{ reason: '"><b>' }]);
});

test('an approver with can_reject ends a request as its deny link does, without a one-time code', async () => {
  const { site, daemon, inbox, as, denyLink } = await hostLocked(WITH_VETO);
  const reject = (name, more) => as(name, 'POST', '/estate/reject', more);
  expect((await reject('ana')).json.code).toBe('no_request');
  await daemon.get('estate');
  expect(await reject('bo')).toMatchObject({ status: 403, json: { code: 'reject_not_allowed' } });
  expect((await reject('estate')).status).toBe(401);
  expect((await as('ana', 'GET', '/estate/reject')).status).toBe(405);
  expect((await reject('ana', { headers: { 'sec-fetch-site': 'cross-site' } })).json.code).toBe('cross_site');
  expect((await reject('ana', { body: 'request=an-earlier-one' })).json.code).toBe('no_request');

  // It also closes a key that the request has opened.
  expect((await as('bo', 'POST', '/estate/approve')).json.state).toBe('open');
  expect(await reject('ana')).toMatchObject({ status: 200, json: { success: true, state: 'denied' } });
  expect((await daemon.get('estate')).json.state).toBe('denied');
  expect((await reject('ana')).json.already_denied).toBe(true);
  expect((await daemon.request(denyLink(), { method: 'POST' })).json.already_denied).toBe(true);
  expect(site.record('denied')).toMatchObject([{ by: 'approver', approver: 'ana' }]);
  await eventually(() => expect(inbox.to('c', /the approver ana rejected it/)).toHaveLength(1));
});

test('only an approver who can reject has the button, and it needs no second login', async () => {
  const { daemon, as } = await hostLocked(WITH_VETO);
  await daemon.get('estate');
  expect((await as('bo', 'GET', '/estate/approve', { headers: NAVIGATE })).text).not.toContain('Reject');
  for (const path of ['/estate/approve', '/estate/approve/']) {
    const [, action] = /action="(.*?)"/.exec((await as('ana', 'GET', path, { headers: NAVIGATE })).text);
    expect(new URL(action, `https://keys.example.org/sub${path}`).pathname).toBe('/sub/estate/reject');
  }
  const realm = async (path) => (await daemon.request(path, { method: 'POST' })).headers['www-authenticate'];
  expect(await realm('/estate/reject')).toBe(await realm('/estate/approve'));
  expect(wordsOf((await as('ana', 'POST', '/estate/reject', { headers: NAVIGATE })).text)).toContain(
    'Rejected: estate',
  );
});

test('a key may have the route KEY/reject, unless an approver of KEY can reject', async () => {
  const keys = { estate: keyConfig('estate', TEAM), old: keyConfig('old', { route: '/estate/reject' }) };
  const { site, daemon, as } = await hostLocked({}, { config: { keys } });
  expect((await as('old', 'GET', '/estate/reject')).status).toBe(200);
  keys.estate.approvers = { ana: { password_hash: HASH, can_reject: true } };
  site.save();
  expect((await daemon.reload()).msg).toContain('clashes with');
});
