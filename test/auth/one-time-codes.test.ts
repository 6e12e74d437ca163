import { once } from 'node:events';
import { request } from 'node:http';
import { TOTP } from 'otpauth';
import { expect, onTestFinished, test } from 'vitest';
import { OneTimeCodes, stepOf } from '../../src/auth/one-time-codes.ts';
import { Store } from '../../src/store/store.ts';
import { MINUTE } from '../../src/util/time.ts';
import { tempDir } from '../support/cli.ts';
import { eventually, HASH, PASSWORD } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { hostLocked, NAVIGATE, serveLocked } from '../support/unlock.ts';

const [OWNER, ANA] = ['GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', 'MFRGGZDFMZTWQ2LKNNWG23TPOBYXE43U'];
const codeOf = (secret, steps = 0) => new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 });
const header = (code) => ({ headers: { 'x-one-time-code': code } });

const serve = (owner = { totp_secret: OWNER }) =>
  serveLocked(
    {
      unlock: [{ approvals: 1 }, { silence: '60d' }],
      approvers: { ana: { password_hash: HASH, totp_secret: ANA, backends: ['ana'] } },
    },
    { owner },
  );

test("agrees with RFC 6238's first vector, one step either way", async () => {
  const steps = await Promise.all([29, 59, 89, 119].map((seconds) => stepOf(OWNER, '287 082', seconds * 1000)));
  expect(steps).toEqual([1, 1, 1, undefined]);
});

test('only actions that can open a key sooner need a code', async () => {
  const { owner, as, daemon, site } = await serve();
  await daemon.get('estate');
  for (const path of ['checkin', 'pause?for=30d', 'pause?for=40d', 'keys/plain/freeze'])
    expect((await owner(path)).status).toBe(200);
  for (const path of ['keys/estate/grant', 'keys/plain/unfreeze', 'resume', 'pause?for=1s']) {
    expect(await owner(path)).toMatchObject({ status: 403, json: { code: 'code_required' } });
  }
  for (const more of [{}, header(codeOf(OWNER))])
    expect((await as('ana', 'POST', '/estate/approve', more)).json.code).toBe('code_required');
  expect([(await daemon.get('estate')).status, (await daemon.get('plain')).status]).toEqual([423, 403]);

  expect((await as('ana', 'GET', '/estate/approve', { headers: NAVIGATE })).text).toContain('name="code"');
  expect((await as('ana', 'POST', '/estate/approve', { body: `code=${codeOf(ANA)}` })).json.state).toBe('open');
  expect((await owner('keys/plain/unfreeze', header(codeOf(OWNER)))).status).toBe(200);
  expect((await owner('keys/estate/deny')).status).toBe(200);
  expect((await json(site, ['grant', 'estate'])).state).toBe('open');
});

test('used codes and the limit on wrong codes survive a restart', async () => {
  const { owner, daemon, site, inbox } = await serve();
  const code = codeOf(OWNER, 1);
  const twice = await Promise.all([1, 2].map(() => owner('keys/estate/grant', header(code))));
  expect(twice.map(({ status }) => status).sort()).toEqual([200, 403]);
  await eventually(() => expect(inbox.to('c', /right password of the owner, and a wrong or used/)).toHaveLength(1));
  await daemon.stop('SIGKILL');

  const again = await site.start();
  const post = (path, code) =>
    again.request(`/owner/keys/estate/${path}`, { method: 'POST', auth: `owner:${PASSWORD}`, ...header(code) });
  expect((await post('grant', code)).status).toBe(403);
  const guesses = await Promise.all([1, 2, 3, 4, 5, 6].map(() => post('grant', codeOf(OWNER, -5))));
  expect(guesses.map(({ status }) => status).sort()).toEqual([403, 403, 403, 429, 429, 429]);
  expect((await post('deny', '')).status).toBe(200);
  expect([site.record('granted').length, site.record('code_refused').length]).toEqual([1, 5]);
  const { password } = await json(site, ['passwd', 'owner']);
  const renewed = { method: 'POST', auth: `owner:${password}`, ...header(codeOf(OWNER, -5)) };
  expect((await again.request('/owner/resume', renewed)).status).toBe(403);
  expect(JSON.stringify([again.output, inbox.messages, site.record()])).not.toContain(OWNER);
});

test('a secret whose file is gone stops neither the start nor a denial, and lets no grant through', async () => {
  const { owner } = await serve({ totp_secret_file: 'gone' });
  const empty = new TOTP({ secret: '' }).generate();
  expect((await owner('keys/estate/grant', header(empty))).json.code).toBe('code_required');
  expect((await owner('keys/estate/deny')).status).toBe(200);
});

test('a grant or an approval is refused if its login has just been changed', async () => {
  const { daemon, site } = await serve();
  await daemon.get('estate');
  // The daemon asks for the body once it has the request, and gets it only after the reload.
  const slowly = async (user, path) => {
    const options = { method: 'POST', auth: `${user}:${PASSWORD}`, headers: { expect: '100-continue' }, agent: false };
    const sent = request(daemon.url + path, options);
    await once(sent, 'continue');
    return async (secret) => (await once(sent.end(`code=${codeOf(secret)}`), 'response'))[0].resume().statusCode;
  };
  const [grant, approve] = await Promise.all([
    slowly('owner', '/owner/keys/estate/grant'),
    slowly('ana', '/estate/approve'),
  ]);
  site.config.owner.username = 'another';
  site.config.keys.estate.approvers.ana.totp_secret = OWNER;
  site.save();
  await daemon.reload();
  expect([await grant(OWNER), await approve(ANA), (await daemon.get('estate')).status]).toEqual([401, 401, 423]);
});

test('a used code stays used when the clock is set back, and new codes work', async () => {
  const start = Date.parse('2030-01-01T00:00:00Z');
  const clock = { now: start, wall: () => clock.now, mono: () => 0 };
  const store = new Store(tempDir(), clock);
  onTestFinished(() => store.close());
  const codes = new OneTimeCodes({ store, clock }, () => {});
  const useAt = (minutes) => {
    clock.now = start + minutes * MINUTE;
    const code = new TOTP({ secret: OWNER }).generate({ timestamp: clock.now });
    const attempt = { login: 'the owner', account: { password_hash: HASH, totp_secret: OWNER }, code, source: '' };
    return codes.require(attempt).then(
      () => true,
      () => false,
    );
  };
  const results = [];
  for (const minutes of [0, 10, 0, 1, 10]) results.push(await useAt(minutes));
  expect(results).toEqual([true, true, false, true, false]);
});

test('a code from a clock two minutes off gets the form again, and the owner is told of the clock', async () => {
  const { owner, inbox } = await hostLocked({ unlock: [{ silence: '60d' }] }, { owner: { totp_secret: OWNER } });
  await owner('pause?for=30d');
  const shorten = (code) => owner('pause', { headers: NAVIGATE, body: `for=1d&code=${code}` });
  const guessed = await shorten('000000');
  const { status, text } = await shorten(codeOf(OWNER, 4));
  expect([status, text]).toEqual([
    403,
    expect.stringMatching(/clock is wrong[\s\S]*name="for" value="1d"[\s\S]*name="code"/),
  ]);
  // A guesser must not learn that a code will soon be right.
  const withoutTime = (page) => page.replace(/\d\d:\d\d:\d\d/, '');
  expect(withoutTime(text)).toBe(withoutTime(guessed.text));

  await eventually(() =>
    expect(inbox.to('c', /clock that is about (2 minutes|1 minute 30 seconds) ahead/)).toHaveLength(1),
  );
  expect(inbox.to('c', /clock that is about/)[0].message).not.toContain('passwd');
  expect((await shorten(codeOf(OWNER))).status).toBe(303);
});
