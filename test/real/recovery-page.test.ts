// The recovery page in Debian's Chromium, as a phone: from a file, with the network off. Its age files are made by
// Debian's age. With SCREENSHOTS=FOLDER, each state is saved there.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { splitSecret } from '../../tools/keys/shares.ts';
import { cli, exec } from '../support/cli.ts';
import { inspect, launch, listen, tabOf } from './support/browser.ts';

const SECRET = 'The safe: 12-34-56\n<b>Grüße</b> & love';
const PHONE = { viewport: { width: 390, height: 760 }, hasTouch: true };
const dir = mkdtempSync(join(tmpdir(), 'emergency-access-test-'));
const inDir = (name) => join(dir, name);

let browser;
beforeAll(async () => {
  browser = await launch();
  await cli(['recovery-page', '--out', inDir('recover.html')]);
  for (const name of ['key', 'other']) await exec('age-keygen', ['-o', inDir(name)]);
});
afterAll(async () => {
  await browser.close();
  rmSync(dir, { recursive: true });
});

const keyOf = (name) => /^AGE-.*/m.exec(readFileSync(inDir(name), 'utf8'))[0];
const toKey = async (input, ...flags) => (await exec('age', ['-e', '-i', inDir('key'), ...flags], { input })).bytes;
const asFile = (name, data) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(data) });

/** age takes a passphrase from a terminal only. */
async function toPassphrase(data, passphrase) {
  writeFileSync(inDir('plain'), data);
  const child = spawn('script', ['-qec', 'age -p -o locked plain', '/dev/null'], { cwd: dir });
  child.stdout.on('data', (chunk) => /passphrase/.test(chunk) && child.stdin.write(`${passphrase}\n`));
  await once(child, 'close');
  return readFileSync(inDir('locked'));
}

async function open(options = { offline: true }) {
  const page = await tabOf(browser, undefined, { ...PHONE, ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => /^(file|blob):/.test(request.url()) || faults.push(request.url()));
  if (options.offline) onTestFinished(() => expect(faults).toEqual([]));
  await page.goto(pathToFileURL(inDir('recover.html')).href);

  const settled = () => page.getByText('Working…').waitFor({ state: 'detached' });
  const enter = (label, button) => async (text) => {
    await page.getByRole('textbox', { name: label, exact: true }).fill(`${text}`);
    await page.getByRole('button', { name: button, exact: true }).tap();
    await settled();
  };
  return {
    page,
    paste: enter('Share or encrypted text', 'Continue'),
    key: enter('Secret key', 'Open'),
    passphrase: enter('Passphrase', 'Open'),
    async choose(label, files) {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.getByLabel(label).tap()]);
      await chooser.setFiles(files);
      await settled();
    },
    says: (text) => expect.poll(() => page.locator('main').innerText(), { timeout: 30_000 }).toContain(text),
    secret: () => page.getByRole('region', { name: 'The secret' }).textContent(),
    async saved() {
      const link = page.getByRole('link', { name: 'Save as a file' });
      const [download] = await Promise.all([page.waitForEvent('download'), link.tap()]);
      return readFileSync(await download.path());
    },
    async look(name) {
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
      await inspect(page, `recovery-${name}`);
      await page.setViewportSize(PHONE.viewport);
    },
  };
}

test('combines pasted shares, and names a typo, a repeat, a stray share and plain text', async () => {
  const [a, b, c] = await splitSecret(Buffer.from(SECRET), 3, 3);
  const [stray] = await splitSecret(Buffer.from('other'), 2, 2);
  const { page, paste, says, secret, saved, look } = await open();
  await look('start');
  const attributes = ['autocapitalize', 'autocorrect', 'autocomplete', 'spellcheck'];
  for (const field of await page.locator('textarea, input[type=text]').all()) {
    expect(await Promise.all(attributes.map((name) => field.getAttribute(name)))).toEqual([
      'none',
      'off',
      'off',
      'false',
    ]);
  }

  await paste('hunter2');
  await says('is not a share, and is not encrypted');
  await paste(`Share 1 (Ana):\n> ${a.toLowerCase()} \nNo AGE-SECRET-KEY- is needed. Love, Ana`);
  await says('You have 1 of the 3 shares needed');
  await look('one-share');
  await paste(a);
  await says('You have added share 1 already');
  await paste(b.replace('N002', 'N003'));
  await says('has a typo in group 5');
  expect(await page.getByRole('textbox').inputValue()).toContain('N003');
  await look('typo');
  await paste(JSON.stringify({ key_part: b }));
  await says('You have 2 of the 3 shares needed');
  await paste(stray);
  await says('These shares are mixed');
  await look('mixed');
  await paste(c);
  expect(await secret()).toBe(SECRET);
  expect((await saved()).toString()).toBe(SECRET);
  await look('secret');

  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.getByRole('button', { name: 'Copy' }).tap();
  await says('Copied.');
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(SECRET);
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Start again' }).tap()]);
  expect(await page.content()).not.toContain('12-34-56');
});

test('opens pasted armour with a key, however it was carried, and shows UTF-16', async () => {
  const bytes = Buffer.from(`\ufeff${SECRET}`, 'utf16le');
  const armour = (await toKey(bytes, '-a')).toString();
  const { paste, key, says, secret, saved, look } = await open();
  await paste(armour.slice(0, 200));
  await says('damaged, or a part is missing');
  await paste(`Bo wrote:\n${armour.replace(/^/gm, '> ').replaceAll('--', '—')}`);
  await says('Enter your secret key');
  await look('key');
  await key(keyOf('key').slice(0, -1));
  await says('has a typo');
  await key(keyOf('other'));
  await says('That key does not open this');
  await key(` ${keyOf('key').toLowerCase()} `);
  expect(await secret()).toBe(SECRET);
  expect(await saved()).toEqual(bytes);

  const binary = (await toKey(SECRET)).toString('base64');
  const answers = [{ key_part: armour }, { key_part: binary, encoding: 'base64' }].map((one) => JSON.stringify(one));
  for (const text of [
    ...answers,
    binary,
    armour.replaceAll('\n', ' ').replaceAll('+', '\\u002B').replaceAll('=', '=3D'),
  ]) {
    const again = await open();
    await again.paste(keyOf('key'));
    await again.paste(text);
    expect(await again.secret()).toBe(SECRET);
  }
});

test('leads from encrypted shares, through a passphrase, to a file that is not text', async () => {
  const bytes = Buffer.from([7, 0, 255, 254, 0, 0, 1]);
  const [a, b] = await splitSecret(await toPassphrase(bytes, "Ana's horse"), 2, 2);
  const { choose, paste, passphrase, says, saved, look } = await open();
  await choose('Choose files', [asFile('share-1.age', await toKey(a))]);
  await choose('Choose key file', inDir('key'));
  await says('You have 1 of the 2 shares needed');
  await look('share-inside');
  await paste(await toKey(b, '-a'));
  await says('Enter the passphrase');
  await passphrase('wrong');
  await says('That passphrase does not open this');
  await look('passphrase');
  await passphrase('Ana’s horse ');
  await says('It is a file, not text');
  expect(await saved()).toEqual(bytes);
  await look('file');
});

test('takes several files at once, a share of a share, and a key that has a passphrase', async () => {
  const [a, b] = await splitSecret(await toKey(SECRET), 2, 2);
  const [a1, a2] = await splitSecret(Buffer.from(a), 2, 2);
  const { choose, passphrase, secret } = await open();
  await choose('Choose files', [asFile('a1', a1), asFile('b', Buffer.from(`\ufeff${b}`, 'utf16le')), asFile('a2', a2)]);
  await choose('Choose key file', asFile('key.age', await toPassphrase(readFileSync(inDir('key')), 'horse')));
  await passphrase('horse');
  expect(await secret()).toBe(SECRET);
});

test('says what it cannot open, and gives nothing of an altered file', async () => {
  const { choose, paste, key, says, page } = await open();
  const ssh = 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFhmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZm';
  await paste((await exec('age', ['-a', '-r', ssh], { input: SECRET })).stdout);
  await says('encrypted to an SSH key, which this page cannot use');
  const altered = await toKey(SECRET);
  altered[altered.length - 1] ^= 1;
  await choose('Choose files', [asFile('<i>x</i>.age', altered)]);
  await says('<i>x</i>.age is locked');
  await key(keyOf('key'));
  await says('damaged, or a part is missing');
  expect(await page.content()).not.toContain('12-34-56');
});

test('its policy stops a request even with the network on, and without script it says what to do', async () => {
  let asked = 0;
  const url = await listen((_, response) => response.end(`${asked++}`));
  const { page } = await open({});
  const stopped = await page.evaluate(async (url) => {
    const directives = [];
    document.addEventListener('securitypolicyviolation', (event) => directives.push(event.effectiveDirective));
    await fetch(url).catch(() => {});
    new Image().src = url;
    Object.assign(document.forms[0], { action: url, method: 'post' }).submit();
    for (let i = 0; i < 200 && directives.length < 3; i++) await new Promise((resolve) => setTimeout(resolve, 25));
    return directives.sort();
  }, url);
  expect([stopped, asked]).toEqual([['connect-src', 'form-action', 'img-src'], 0]);

  const preview = await open({ offline: true, javaScriptEnabled: false });
  await preview.says('This page cannot work here');
});
