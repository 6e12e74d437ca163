// The pages in Debian's Chromium, under a sub-path. With SCREENSHOTS=FOLDER, each is saved there.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sha256 } from '../../src/util/sha256.ts';
import { exec } from '../support/cli.ts';
import { eventually, HASH, KEY_TEXT, keyConfig } from '../support/daemon.ts';
import { approvers, serveLocked } from '../support/unlock.ts';
import { inspect, launch, listen, press, tabOf, underSubPath } from './support/browser.ts';

const ESTATE = {
  instructions: 'Call the notary first.\nThe disk is in the blue box.',
  unlock: [{ wait: '7d' }, { approvals: 2 }, { silence: '60d' }],
  approvers: approvers('ana', 'bo'),
};

let browser;
beforeAll(async () => {
  browser = await launch();
});
afterAll(() => browser.close());

async function serve(options, more) {
  const served = await serveLocked({ ...ESTATE, ...options }, more);
  const url = await underSubPath(served.daemon);
  const visit = async (user, path, options) => {
    const page = await tabOf(browser, user, options);
    await page.goto(url + path);
    return page;
  };
  return { ...served, url, visit };
}

const textOf = (page) => page.locator('main').innerText();

test('a holder gets the key by keyboard and saves it; a reload releases nothing', async () => {
  const { visit, site, inbox } = await serve();
  const page = await visit('plain', '/plain');
  await page.reload();
  expect(inbox.to('a')).toEqual([]);
  await inspect(page, 'holder');

  await page.keyboard.press('Tab');
  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  await page.locator('pre').click();
  expect(await page.evaluate(() => getSelection().toString().trim())).toBe(KEY_TEXT);
  await inspect(page, 'key');
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Save as a file').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toBe(`${KEY_TEXT}\n`);

  await page.reload();
  expect(await textOf(page)).toContain('this time it did nothing');
  await inspect(page, 'reloaded');
  expect(site.record('released')).toHaveLength(1);

  inbox.modes.b = 403;
  await press(page, 'show the key');
  expect(await textOf(page)).toContain('The owner could not be alerted');
  await inspect(page, 'refused');
  await page.getByText("Back to the key's page").click();
  await page.getByRole('button', { name: 'show the key' }).waitFor();
});

test('an owner denies by link, then grants, checks in and pauses by page', async () => {
  const { visit, denyLink, site, url } = await serve();
  const holder = await visit('estate', '/estate');
  await inspect(holder, 'locked');
  await press(holder, 'Ask for the key');
  expect(await textOf(holder)).toContain('The key opens in 7 days');
  await inspect(holder, 'waiting');

  rmSync(join(site.dir, 'key.txt'));
  await (await visit('plain', '/plain')).getByRole('button', { name: 'show the key' }).click();
  const owner = await visit('owner', '/owner');
  await eventually(() => expect(owner.reload().then(() => textOf(owner))).resolves.toContain('Incidents'));
  expect(await textOf(owner)).toMatch(/estate: Requested\s+Would not release/);
  await inspect(owner, 'owner-incident');
  site.write({ 'key.txt': KEY_TEXT });

  const link = await visit(undefined, denyLink());
  await inspect(link, 'deny');
  expect(site.record('denied')).toEqual([]);
  await press(link, 'Deny this request');
  await inspect(link, 'denied');
  await holder.goto(`${url}/estate`);
  expect(await textOf(holder)).toContain('The request was denied. You can ask again');

  await owner.reload();
  await press(owner, 'Grant estate');
  await inspect(owner, 'confirm-grant');
  expect(site.record('granted')).toEqual([]);
  await press(owner, 'Yes, grant estate');
  await press(owner, 'Check in');
  await owner.getByLabel('Away until').fill('2099-01-01');
  await press(owner, 'Pause');
  await press(owner, 'End the pause');
  await owner.reload();
  expect(await textOf(owner)).toMatch(/estate: Open\s+Would release now/);
  await inspect(owner, 'owner');
  const acts = site.record().filter(({ by, event }) => by === 'owner' && event !== 'opened');
  expect(acts.map(({ event }) => event)).toEqual(['granted', 'checkin', 'paused', 'resumed']);

  await press(holder, 'Try now');
  expect(await textOf(holder)).toContain(KEY_TEXT);
});

test("on a phone, what is overdue is on the owner's first screen, and oathtool's codes pass", async () => {
  const [ownerSecret, anaSecret] = ['GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', 'MFRGGZDFMZTWQ2LKNNWG23TPOBYXE43U'];
  const code = async (secret) => (await exec('oathtool', ['--totp', '--base32', secret])).stdout.trim();
  const { visit, daemon, site } = await serve(
    {
      unlock: [{ approvals: 1 }, { silence: '1s', grace: '7d' }],
      approvers: { ana: { password_hash: HASH, totp_secret: anaSecret } },
    },
    { owner: { totp_secret: ownerSecret, checkin_tokens: { phone: { hash: sha256('bookmark') } } } },
  );
  await daemon.get('estate');
  await eventually(() => expect(site.record('grace_started')).toHaveLength(1));
  const owner = await visit('owner', '/owner', { viewport: { width: 390, height: 660 } });
  for (const what of [owner.getByText('check-in is overdue'), owner.getByRole('button', { name: 'Check in' })]) {
    const { y, height } = await what.boundingBox();
    expect(y + height).toBeLessThan(660);
  }
  await inspect(owner, 'owner-overdue');

  await press(owner, 'Freeze plain');
  expect((await daemon.get('plain')).status).toBe(403);
  await inspect(owner, 'owner-frozen');
  await press(owner, 'Unfreeze plain');
  await inspect(owner, 'confirm-unfreeze');
  await owner.getByLabel('One-time code').fill(await code(ownerSecret));
  await press(owner, 'Yes, unfreeze plain');
  expect((await daemon.get('plain')).status).toBe(200);

  const ana = await visit('ana', '/estate/approve');
  await inspect(ana, 'approve-code');
  await ana.getByLabel('One-time code').fill(await code(anaSecret));
  await press(ana, 'Approve as ana');
  expect((await daemon.get('estate')).status).toBe(200);

  const bookmark = await visit(undefined, '/checkin/bookmark');
  await inspect(bookmark, 'checkin');
  await press(bookmark, 'Check in');
  await inspect(bookmark, 'checked-in');
  expect(site.record('checkin')).toMatchObject([{ by: 'token phone' }]);
});

test('a holder gives a reason, and an approver reads it and rejects the request', async () => {
  const { ana, bo } = ESTATE.approvers;
  const { visit, daemon } = await serve({ require_reason: true, approvers: { ana: { ...ana, can_reject: true }, bo } });
  const reason = `<b>db1</b> is down, see https://status.example/${'x'.repeat(100)}`;
  const holder = await visit('estate', '/estate');
  await inspect(holder, 'reason');
  await holder.getByLabel('Why do you need it?').fill(reason);
  await press(holder, 'Ask');

  const approver = await visit('ana', '/estate/approve');
  expect(await textOf(approver)).toContain(reason);
  await inspect(approver, 'reject');
  await press(approver, 'Reject as ana');
  await inspect(approver, 'rejected');
  expect((await daemon.get('estate', { headers: { 'x-reason': 'Again' } })).json.state).toBe('denied');
});

test('approvers approve', async () => {
  const { visit, daemon } = await serve();
  await daemon.get('estate');
  const ana = await visit('ana', '/estate/approve');
  await inspect(ana, 'approve');
  await press(ana, 'Approve as ana');
  expect(await textOf(ana)).toMatch(/1 of 2[\s\S]*Your approval is counted/);
  await inspect(ana, 'approved');
  expect((await daemon.get('estate')).status).toBe(423);
  await press(await visit('bo', '/estate/approve/'), 'Approve as bo');
  expect((await daemon.get('estate')).status).toBe(200);
});

test('a page on another origin can do none of this, in a browser that is logged in', async () => {
  const { visit, daemon, site, url, inbox } = await serve();
  await daemon.get('estate');
  const foreign = await listen((_, response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<body>'));
  const targets = [
    ['plain', '/plain', '/plain'],
    ['ana', '/estate/approve', '/estate/approve'],
    ['owner', '/owner', '/owner/keys/estate/grant'],
    ['owner', '/owner', '/owner/keys/estate/deny'],
  ];
  for (const [user, home, target] of targets) {
    const page = await visit(user, home);
    // Another port is the same site; another host name is not.
    for (const origin of [foreign, foreign.replace('127.0.0.1', 'localhost')]) {
      await page.goto(origin);
      await page.evaluate(async (src) => {
        const embed = (tag) =>
          new Promise((done) =>
            document.body.append(Object.assign(document.createElement(tag), { src, onload: done, onerror: done })),
          );
        await Promise.all(['img', 'iframe', 'script'].map(embed));
        for (const method of ['GET', 'POST']) await fetch(src, { method, mode: 'no-cors', credentials: 'include' });
        document.body.innerHTML = `<form method="post" action="${src}"><button>Win</button></form>`;
      }, url + target);
      await press(page, 'Win');
      expect(await textOf(page)).toContain('Another site sent you here');
    }
  }
  expect(inbox.to('a')).toHaveLength(1);
  expect(site.record().filter(({ event }) => event !== 'refused')).toMatchObject([{ event: 'request_opened' }]);
});

test('markup in instructions, a key or a user agent stays text', async () => {
  const markup = `</pre></p>"'><img src=x><script>document.title='x'</script><b id=injected>&amp;`;
  const keys = { k: keyConfig('k', { instructions: markup }) };
  const { visit, site } = await serve({}, { config: { keys } });
  site.write({ 'key.txt': markup });
  const holder = await visit('k', '/k', { userAgent: markup });
  const staysText = async (page, times) => {
    expect((await textOf(page)).split(markup)).toHaveLength(times + 1);
    expect(await page.locator('#injected, img, script').count()).toBe(0);
  };
  await staysText(holder, 1);
  await press(holder, 'show the key');
  await staysText(holder, 2);
  await staysText(await visit('owner', '/owner'), 2);
});
