// What Chromium does in a web view, on plain HTTP, behind a service worker or a CDN, and when it prefetches.
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { TOTP } from 'otpauth';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { eventually, KEY_TEXT, keyConfig, PASSWORD, serveSite } from '../support/daemon.ts';
import { PUBLIC_URL, serveLocked } from '../support/unlock.ts';
import { inspect, listen, PHONE, press, tabOf } from './support/browser.ts';

let browser;
beforeAll(async () => {
  const names = 'MAP nas.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';
  const args = [`--host-resolver-rules=${names}`, '--no-proxy-server'];
  browser = await chromium.launch({ executablePath: '/usr/bin/chromium', args });
});
afterAll(() => browser.close());

const textOf = (page) => page.locator('body').innerText();

/** A site with these pages, and the daemon under /sub. `change` may rewrite the daemon's headers and body. */
function siteBefore(daemon, { pages = {}, change = (_, body) => body, seen = [] } = {}) {
  return listen((incoming, outgoing) => {
    const { url, method, headers } = incoming;
    const type = url.endsWith('.js') ? 'text/javascript' : 'text/html';
    if (!url.startsWith('/sub/')) return outgoing.writeHead(200, { 'content-type': type }).end(pages[url] ?? '<body>');
    const passed = request(daemon.url + url.slice(4), { method, headers, agent: false }, async (answer) => {
      seen.push({ url, headers, status: answer.statusCode });
      delete answer.headers['content-length'];
      const body = change(answer.headers, await text(answer));
      outgoing.writeHead(answer.statusCode, answer.headers).end(body);
    });
    incoming.pipe(passed.on('error', () => outgoing.destroy()));
  });
}

/** A web view ignores the Basic challenge, and shows the page. */
const asWebView = (headers, body) => {
  delete headers['www-authenticate'];
  return body;
};

async function logIn(page, username, password = PASSWORD) {
  await page.getByLabel('User name').fill(username);
  await page.getByLabel('Password').fill(password);
  await press(page, 'Log in');
}

test('in a web view, the login form leads to the card test, the reason and a sealed key', async () => {
  const sealed = await seal(Buffer.from(KEY_TEXT), PASSWORD);
  const will = keyConfig('will', { sealed: true, sha256: sha256(sealed), file: 'key.age', require_reason: true });
  const { daemon, site } = await serveSite({ config: { keys: { will } }, files: { 'key.age': sealed } });
  const seen = [];
  const page = await tabOf(browser, undefined, PHONE);
  await page.goto(`${await siteBefore(daemon, { change: asWebView, seen })}/sub/will`);
  await inspect(page, 'login');
  await logIn(page, 'Will');
  expect(await textOf(page)).toContain('first letter a capital');
  await logIn(page, 'will');
  await press(page, /test/i);
  expect([site.record('card_tested').length, site.record('released')]).toEqual([1, []]);

  await Promise.all([page.waitForEvent('load'), page.getByRole('link').first().click()]);
  await logIn(page, 'will');
  await page.getByLabel(/why|reason/i).fill('The notary asked');
  await press(page, 'show the key');
  expect(await textOf(page)).toContain(KEY_TEXT);
  await page.reload();
  expect(await textOf(page)).toContain('log in again');
  await inspect(page, 'login-again');
  expect(site.record('released')).toMatchObject([{ reason: 'The notary asked' }]);
  expect([await page.context().cookies(), seen.filter(({ url }) => /\?./.test(url))]).toEqual([[], []]);
});

test('an owner who opens a key in the same browser causes no failed login', async () => {
  const { daemon, site } = await serveLocked({ unlock: [] }, { config: { limits: { failures_per_minute: 1 } } });
  const seen = [];
  const change = (headers, body) => (seen.at(-1).url === '/sub/owner' ? body : asWebView(headers, body));
  const origin = await siteBefore(daemon, { change, seen });
  const page = await tabOf(browser, 'owner');
  for (const _ of [1, 2, 3]) for (const path of ['owner', 'plain']) await page.goto(`${origin}/sub/${path}`);
  const remembered = { status: 401, headers: { authorization: `Basic ${btoa(`owner:${PASSWORD}`)}` } };
  expect(seen.filter(({ url }) => url === '/sub/plain')).toMatchObject(Array(3).fill(remembered));
  expect(site.record()).toEqual([]);
  await logIn(page, 'plain');
  await press(page, 'show the key');
  expect(await textOf(page)).toContain(KEY_TEXT);
});

test('on plain HTTP, the key needs its button and the owner gets a page', async () => {
  const { daemon, site } = await serveLocked({ unlock: [{ silence: '60d' }] });
  const seen = [];
  const url = `${(await siteBefore(daemon, { seen })).replace('127.0.0.1', 'nas.test')}/sub`;
  const holder = await tabOf(browser, 'plain');
  await holder.goto(`${url}/plain`);
  await holder.reload();
  expect(site.record()).toEqual([]);
  await press(holder, 'show the key');
  expect(await textOf(holder)).toContain(KEY_TEXT);

  const owner = await tabOf(browser, 'owner');
  await owner.goto(`${url}/owner`);
  await press(owner, 'Check in');
  expect(await textOf(owner)).toContain('You are checked in');
  expect(seen.filter(({ headers }) => headers['sec-fetch-mode'])).toEqual([]);
});

test.each([
  ['passes requests on', 'fetch(request)'],
  ['copies requests', "fetch(request, { cache: 'no-store' })"],
  ['fetches addresses anew', "request.method === 'GET' ? fetch(request.url) : fetch(request)"],
])('behind a service worker that %s, a link from another site leads to the button', async (_, response) => {
  const { daemon, site } = await serveSite();
  const worker = `onfetch = (event) => { const { request } = event; event.respondWith(${response}); };`;
  const seen = [];
  const origin = await siteBefore(daemon, { pages: { '/sw.js': worker }, seen });
  const page = await tabOf(browser, 'backup');
  await page.goto(`${origin}/sub/backup`);
  await page.goto(origin);
  await page.evaluate(() => navigator.serviceWorker.register('/sw.js').then(() => navigator.serviceWorker.ready));
  await page.goto(origin.replace('127.0.0.1', 'localhost'));
  await page.setContent(`<a href="${origin}/sub/backup">The key</a>`);
  await Promise.all([page.waitForEvent('load'), page.getByText('The key').click()]);
  expect([seen.at(-1).headers['sec-fetch-dest'], site.record()]).toEqual(['empty', []]);
  await press(page, 'show the key');
  expect([await textOf(page), site.record('released').length]).toEqual([expect.stringContaining(KEY_TEXT), 1]);
});

test('behind a CDN that hides mail addresses, the key is shown exactly', async () => {
  const { daemon } = await serveSite({ files: { 'key.txt': 'login ana@example.org' } });
  // Cloudflare leaves an answer alone if it has no-transform.
  const change = (headers, body) =>
    headers['cache-control'].includes('no-transform') ? body : body.replaceAll(/\w+@[\w.]+/g, '[email protected]');
  const page = await tabOf(browser, 'backup');
  await page.goto(`${await siteBefore(daemon, { change })}/sub/backup`);
  await press(page, 'show the key');
  expect(await page.locator('pre').innerText()).toBe('login ana@example.org');
});

test('a prefetch of a check-in token does not check in', async () => {
  const owner = { checkin_tokens: { phone: { hash: sha256('token'), allow_get: true } } };
  const { daemon, site } = await serveLocked({ unlock: [{ silence: '60d' }] }, { owner });
  const rules = JSON.stringify({ prefetch: [{ urls: ['/sub/checkin/token'] }] });
  const pages = {
    '/': `<script type="speculationrules">${rules}</script><link rel="prefetch" href="/sub/checkin/token?2">`,
  };
  const seen = [];
  await (await tabOf(browser)).goto(await siteBefore(daemon, { pages, seen }));
  await eventually(() => expect(seen).toHaveLength(2));
  expect(site.record()).toEqual([]);
});

test("a mail scanner that submits the link's form does not check in, and the owner does", async () => {
  const { daemon, site, inbox } = await serveLocked(
    { unlock: [{ silence: '1s' }] },
    { owner: { checkin_links: true } },
  );
  await eventually(() => expect(inbox.to('c', /overdue/)).toHaveLength(1));
  const [, link] = inbox.to('c', /overdue/)[0].message.match(/Check in: (\S+)/);
  const page = await tabOf(browser, undefined, PHONE);
  await page.goto(link.replace(PUBLIC_URL, `${await siteBefore(daemon)}/sub`));
  await inspect(page, 'checkin-link');
  await page.getByRole('button').click();
  await Promise.all([page.waitForEvent('load'), page.evaluate(() => document.forms[0].submit())]);
  expect([await textOf(page), site.record('checkin')]).toEqual([expect.stringContaining('not checked in yet'), []]);

  await page.getByLabel('I am the owner').check();
  await press(page, 'Check in');
  expect(site.record('checkin')).toMatchObject([{ by: 'link' }]);
});

test('after a code from a clock that is two minutes off, the page names the clock and asks again', async () => {
  const secret = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';
  const { daemon, site } = await serveLocked({ unlock: [] }, { owner: { totp_secret: secret } });
  const page = await tabOf(browser, 'owner', PHONE);
  await page.goto(`${await siteBefore(daemon)}/sub/owner`);
  await press(page, 'Grant estate');
  const typeCode = (offset) =>
    page.getByLabel('One-time code').fill(new TOTP({ secret }).generate({ timestamp: Date.now() + offset }));
  await typeCode(-120_000);
  await press(page, 'Yes, grant estate');
  expect(await textOf(page)).toContain('clock is wrong');
  await inspect(page, 'wrong-code');
  await typeCode(0);
  await press(page, 'Try again');
  expect([await textOf(page), site.record('granted').length]).toEqual([expect.stringContaining('Granted.'), 1]);
});
