// The login form on a key's 401 page, for browsers that show no Basic login box.
import { expect, test } from 'vitest';
import { ButtonNonces } from '../../src/http/button-nonces.ts';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { MINUTE } from '../../src/util/time.ts';
import { HASH, hostSite, KEY_TEXT, keyConfig, PASSWORD } from '../support/daemon.ts';
import { hostLocked, NAVIGATE } from '../support/unlock.ts';

const post = (daemon, path, fields, more) =>
  daemon.request(path, { method: 'POST', headers: NAVIGATE, body: String(new URLSearchParams(fields)), ...more });
const logIn = (daemon, id, more) => post(daemon, `/${id}`, { username: id, password: PASSWORD }, more);
const buttonOf = (page) => ({ button: page.text.match(/name="button" value="(.+?)"/)[1] });

test('the form leads to the button, and only the button releases', async () => {
  const { daemon, inbox, site } = await hostSite({ config: { contact: 'Call Ana' } });
  const form = await daemon.request('/backup', { headers: NAVIGATE });
  expect([form.status, form.headers['www-authenticate']]).toEqual([401, 'Basic realm="/backup", charset="UTF-8"']);
  expect(form.text).toMatch(/<form method="post"[\s\S]*name="username"[\s\S]*type="password"/);
  expect(form.text).not.toMatch(/backup|Call Ana/);

  const page = await logIn(daemon, 'backup');
  expect([page.status, page.text.includes(KEY_TEXT), inbox.to('a'), site.record()]).toEqual([200, false, [], []]);
  expect((await post(daemon, '/backup', buttonOf(page))).text).toContain(KEY_TEXT);

  const again = await post(daemon, '/backup', buttonOf(page));
  expect([again.status, inbox.to('a').length]).toEqual([401, 1]);
  expect(again.text).toMatch(/log in again[\s\S]*name="password"/);
});

test("a sealed key's password reaches the button without being in a page, a cookie or the log", async () => {
  const sealed = await seal(Buffer.from(KEY_TEXT), PASSWORD);
  const keys = { will: keyConfig('will', { sealed: true, sha256: sha256(sealed), file: 'key.age' }) };
  const { daemon, site } = await hostSite({ config: { keys }, files: { 'key.age': sealed } });
  const page = await logIn(daemon, 'will');
  expect((await post(daemon, '/will', buttonOf(page))).text).toContain(KEY_TEXT);
  expect(page.headers['set-cookie']).toBeUndefined();
  const traces = JSON.stringify([page.text, page.headers, daemon.output, site.record()]);
  for (const form of [PASSWORD, encodeURIComponent(PASSWORD), btoa(PASSWORD)]) expect(traces).not.toContain(form);
  expect(daemon.output + JSON.stringify(site.record())).not.toContain(buttonOf(page).button);
});

test('a locked key can be asked for, and fetched later in the same visit', async () => {
  const { daemon, owner } = await hostLocked({ unlock: [{ wait: '7d' }] });
  const waiting = await post(daemon, '/estate', buttonOf(await logIn(daemon, 'estate')));
  expect(waiting.status).toBe(423);
  await owner('keys/estate/grant');
  expect((await post(daemon, '/estate', buttonOf(waiting))).text).toContain(KEY_TEXT);
});

test('the form and Basic share one failure limit', async () => {
  const { daemon, site } = await hostSite({ config: { limits: { failures_per_minute: 2 } } });
  const start = performance.now();
  const [form] = await Promise.all([
    post(daemon, '/backup', { username: 'backup', password: 'hunter2' }),
    daemon.get('backup', { auth: 'backup:guess' }),
  ]);
  expect(performance.now() - start).toBeGreaterThan(990);
  expect([form.status, form.text.includes('hunter2')]).toEqual([401, false]);
  expect([(await logIn(daemon, 'backup')).status, site.record('refused').length]).toEqual([429, 2]);
});

test('the form works in a browser that sends the login of another route with it', async () => {
  const { daemon } = await hostLocked({ unlock: [] });
  const auth = `owner:${PASSWORD}`;
  const page = await logIn(daemon, 'plain', { auth });
  expect((await post(daemon, '/plain', buttonOf(page), { auth })).text).toContain(KEY_TEXT);
});

test("the form's login and its button work only in a browser's own POST to that key", async () => {
  const keys = { one: keyConfig('one', { allow_from: ['127.0.0.1'] }), two: keyConfig('two', { username: 'one' }) };
  const { daemon, inbox } = await hostSite({ config: { keys } });
  const button = buttonOf(await logIn(daemon, 'one'));
  for (const fields of [button, { username: 'one', password: PASSWORD }]) {
    const query = `/one?${new URLSearchParams(fields)}`;
    const answers = await Promise.all([
      post(daemon, '/one', fields, { headers: { ...NAVIGATE, 'sec-fetch-site': 'cross-site' } }),
      post(daemon, '/one', fields, { headers: { ...NAVIGATE, 'x-forwarded-for': '192.0.2.1' } }),
      post(daemon, '/one', fields, { headers: {} }),
      post(daemon, query, {}),
      daemon.request(query, { headers: NAVIGATE }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 405, 401, 401]);
  }
  expect([(await post(daemon, '/two', button)).status, inbox.to('a')]).toEqual([401, []]);
});

test('a freeze or a new login after the form stops its button', async () => {
  const { daemon, owner, site, inbox } = await hostLocked({ unlock: [] });
  const [first, second] = [await logIn(daemon, 'plain'), await logIn(daemon, 'plain')];
  await owner('keys/plain/freeze');
  expect((await post(daemon, '/plain', buttonOf(first))).status).toBe(403);
  await owner('keys/plain/unfreeze');
  site.config.keys.plain.username = 'another';
  site.save();
  await daemon.reload();
  expect([(await post(daemon, '/plain', buttonOf(second))).status, inbox.to('a')]).toEqual([401, []]);
});

test('a login lasts ten minutes from the form, however many buttons follow it', () => {
  const timers = [];
  const clock = { now: 0, mono: () => clock.now, after: (ms, run) => void timers.push({ due: clock.now + ms, run }) };
  const buttons = new ButtonNonces(clock);
  const key = { id: 'will', username: 'will', password_hash: HASH, sealed: true };
  const first = buttons.issue(key, buttons.startFormLogin(PASSWORD));
  clock.now = 9 * MINUTE;
  const login = buttons.redeemFormLogin(key, first);
  expect(login.password).toBe(PASSWORD);

  const [late, dropped] = [buttons.issue(key, login), buttons.issue(key, login)];
  expect(timers.map(({ due }) => due)).toEqual(Array(3).fill(10 * MINUTE));
  timers.at(-1).run();
  expect(buttons.redeemFormLogin(key, dropped)).toBeUndefined();
  clock.now = 10 * MINUTE;
  expect(buttons.redeemFormLogin(key, late)).toBeUndefined();
});

test('after the form, the password is redacted if it is given as the reason', async () => {
  const { daemon, inbox, site } = await hostSite();
  await post(daemon, '/backup', { ...buttonOf(await logIn(daemon, 'backup')), reason: PASSWORD });
  expect(inbox.to('a')[0].message).toMatch(/"\[secret\]"$/);
  expect(site.record('released')).toMatchObject([{ reason: '[secret]' }]);
});

test("many loads of one key's page push out its own oldest buttons, and not those of another key", () => {
  const buttons = new ButtonNonces({ mono: () => 0 });
  const [will, other] = ['will', 'other'].map((id) => ({ id, username: id, password_hash: HASH }));
  const waiting = buttons.issue(will);
  const flood = Array.from({ length: 1001 }, () => buttons.issue(other));
  expect(buttons.redeem(will, waiting)).toBe(true);
  expect([buttons.redeem(other, flood[0]), buttons.redeem(other, flood.at(-1))]).toEqual([false, true]);
});

test('the 401 page has the hint about a capital first letter, and is the same for every name', async () => {
  const { daemon } = await hostSite();
  const pages = await Promise.all(
    ['Backup', 'Nobody'].map((name) => daemon.request('/backup', { headers: NAVIGATE, auth: `${name}:${PASSWORD}` })),
  );
  expect(pages[0].text).toContain('first letter a capital');
  expect(pages[0].text).toBe(pages[1].text);
});
