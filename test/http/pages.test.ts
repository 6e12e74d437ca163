import { expect, test } from 'vitest';
import { hostSite, KEY_TEXT, keyConfig } from '../support/daemon.ts';
import { approvers, hostLocked, NAVIGATE } from '../support/unlock.ts';

const open = (daemon, id) => daemon.get(id, { headers: NAVIGATE });
const press = (daemon, id, page, headers = NAVIGATE) =>
  daemon.get(id, { method: 'POST', headers, body: `button=${page.text.match(/name="button" value="(.+?)"/)[1]}` });

test('a browser gets the key only from the first press of the button', async () => {
  const { daemon, inbox, site } = await hostSite();
  const page = await open(daemon, 'backup');
  const prefetched = await daemon.get('backup', { headers: { 'sec-purpose': 'prefetch' } });
  const raw = await open(daemon, 'backup?format=raw');
  const linked = await open(daemon, `backup?button=${page.text.match(/name="button" value="(.+?)"/)[1]}`);
  for (const { status, text, headers } of [page, prefetched, raw, linked]) {
    expect([status, text.includes(KEY_TEXT)]).toEqual([200, false]);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'; style-src 'sha256-/);
    expect(headers['cache-control']).toBe('no-store, no-transform');
  }
  expect([inbox.to('a'), site.record()]).toEqual([[], []]);

  expect((await press(daemon, 'backup', page)).text).toContain(KEY_TEXT);
  const again = await press(daemon, 'backup', page);
  expect([again.status, again.text.includes(KEY_TEXT)]).toEqual([409, false]);
  expect(inbox.to('a')).toHaveLength(1);
  expect((await press(daemon, 'backup', again)).text).toContain(KEY_TEXT);
});

test('a button works for its own key only, and only with the login', async () => {
  const { daemon, inbox } = await hostSite({ config: { keys: { one: keyConfig('one'), two: keyConfig('two') } } });
  const page = await open(daemon, 'one');
  expect((await press(daemon, 'two', page)).status).toBe(409);
  const body = `button=${page.text.match(/name="button" value="(.+?)"/)[1]}`;
  expect((await daemon.request('/one', { method: 'POST', headers: NAVIGATE, body })).status).toBe(401);
  expect(inbox.to('a')).toEqual([]);
});

test('every other client gets JSON, whatever it accepts', async () => {
  const { daemon } = await hostSite();
  const headers = { accept: 'text/html', 'user-agent': 'Mozilla/5.0', 'sec-fetch-mode': 'cors' };
  expect((await daemon.get('backup', { headers })).json.key_part).toBe(KEY_TEXT);
});

test('looking at a locked key opens no request, and its button says how long to wait', async () => {
  const { daemon, inbox } = await hostLocked({ unlock: [{ wait: '7d' }] });
  const page = await open(daemon, 'estate');
  expect(page.text).toContain('Ask for the key');
  expect(inbox.to('a')).toEqual([]);
  expect(await press(daemon, 'estate', page)).toMatchObject({
    status: 423,
    text: expect.stringContaining('in 7 days'),
  });
  expect((await open(daemon, 'estate')).text).toContain('in 7 days');
});

test('a browser is told in words why it was refused, under the same status', async () => {
  const { daemon, inbox } = await hostSite();
  inbox.modes.b = 403;
  const refused = await press(daemon, 'backup', await open(daemon, 'backup'));
  expect([refused.status, refused.text]).toEqual([503, expect.stringContaining('The owner could not be alerted')]);
  const stranger = await daemon.request('/backup', { headers: NAVIGATE });
  expect([stranger.status, stranger.text]).toEqual([401, expect.stringContaining('The login is missing or wrong')]);
  expect(stranger.headers['www-authenticate']).toContain('Basic');
});

test('another site can link to a page, but cannot make a browser fetch, request, approve or grant', async () => {
  const served = await hostLocked({ unlock: [{ approvals: 1 }], approvers: approvers('ana') });
  const { daemon, site, inbox, as } = served;
  await daemon.get('estate');
  const posts = [
    ['plain', '/plain'],
    ['ana', '/estate/approve'],
    ['owner', '/owner/keys/estate/grant'],
    ['owner', '/owner/checkin'],
    ['owner', '/owner/keys/estate/deny'],
    ['owner', '/owner/keys/estate/unfreeze'],
  ];
  const foreign = ['cross-site', 'same-site'].map((from) => ({ ...NAVIGATE, 'sec-fetch-site': from }));
  for (const headers of [...foreign, { origin: 'https://evil.example' }, { origin: 'null' }]) {
    for (const [user, path] of posts) expect((await as(user, 'POST', path, { headers })).status).toBe(403);
  }
  for (const headers of foreign) {
    for (const more of [
      { 'sec-fetch-mode': 'no-cors' },
      { 'sec-fetch-mode': 'cors' },
      { 'sec-fetch-dest': 'iframe' },
    ]) {
      expect((await daemon.get('plain', { headers: { ...headers, ...more } })).status).toBe(403);
    }
    expect((await daemon.get('plain', { headers })).text).toContain('<button>');
  }
  expect(inbox.to('a')).toHaveLength(1);
  expect(site.record().filter(({ event }) => event !== 'refused')).toMatchObject([{ event: 'request_opened' }]);
});

test("markup in a key, its instructions or its file's name stays text", async () => {
  const file = `k" onclick='x`;
  const keys = { backup: keyConfig('backup', { file, instructions: '<img src=x>' }) };
  const { daemon } = await hostSite({ config: { keys }, files: { [file]: '</pre><script>&amp;' } });
  const { text } = await press(daemon, 'backup', await open(daemon, 'backup'));
  expect(text).toContain('&#60;/pre&#62;&#60;script&#62;&#38;amp;');
  expect(text).toContain('&#60;img src=x&#62;');
  expect(text).toContain('download="k&#34; onclick=&#39;x"');
});
