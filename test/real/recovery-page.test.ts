// The recovery page in Debian's Chromium, as a phone: from a file, with the network off. Its age files are made by
// Debian's age. With SCREENSHOTS=FOLDER, each state is saved there.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import german from '../../src/languages/catalogues/de.ts';
import spanish from '../../src/languages/catalogues/es.ts';
import { splitSecret } from '../../tools/keys/shares.ts';
import { cli, exec } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';
import { inspect, launch, listen, tabOf } from './support/browser.ts';
import { openRecoveryPage } from './support/recovery-page.ts';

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

async function open(options = { offline: true }, file = 'recover.html') {
  const page = await tabOf(browser, undefined, { ...PHONE, ...options });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('request', (request) => /^(file|blob):/.test(request.url()) || errors.push(request.url()));
  if (options.offline) onTestFinished(() => expect(errors).toEqual([]));
  return {
    ...(await openRecoveryPage(page, inDir(file))),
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
  await says('is not a share, a key or encrypted');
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
  expect((await saved()).bytes.toString()).toBe(SECRET);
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
  const { paste, says, secret, saved, look } = await open();
  await paste(armour.slice(0, 200));
  await says('damaged, or a part is missing');
  await paste(`Bo wrote:\n${armour.replace(/^/gm, '> ').replaceAll('--', '—')}`);
  await says('Enter the key or a share');
  await look('key');
  await paste(keyOf('key').slice(0, -1));
  await says('has a typo');
  await paste(keyOf('other'));
  await says('That key does not open this');
  await paste(` ${keyOf('key').toLowerCase()} `);
  expect(await secret()).toBe(SECRET);
  expect((await saved()).bytes).toEqual(bytes);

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
  const { choose, paste, says, saved, look } = await open();
  await choose([asFile('share-1.age', await toKey(a))]);
  await choose(inDir('key'));
  await says('You have 1 of the 2 shares needed');
  await look('share-inside');
  await paste(await toKey(b, '-a'));
  await says('Enter the passphrase');
  await paste('wrong');
  await says('That passphrase does not open this');
  await look('passphrase');
  await paste('Ana’s horse ');
  await says('secret.bin is a file, not text');
  expect((await saved()).bytes).toEqual(bytes);
  await look('file');
});

test('takes several files at once, a share of a share, and a key that has a passphrase', async () => {
  const [a, b] = await splitSecret(await toKey(SECRET), 2, 2);
  const [a1, a2] = await splitSecret(Buffer.from(a), 2, 2);
  const { choose, paste, secret } = await open();
  await choose([asFile('a1', a1), asFile('b', Buffer.from(`\ufeff${b}`, 'utf16le')), asFile('a2', a2)]);
  await choose(asFile('key.age', await toPassphrase(readFileSync(inDir('key')), 'horse')));
  await paste('horse');
  expect(await secret()).toBe(SECRET);
});

test('says what it cannot open, and gives nothing of an altered file', async () => {
  const { choose, paste, says, page } = await open();
  const ssh = 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIFhmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZm';
  await paste((await exec('age', ['-a', '-r', ssh], { input: SECRET })).stdout);
  await says('encrypted to an SSH key, which this page cannot use');
  const altered = await toKey(SECRET);
  altered[altered.length - 1] ^= 1;
  await choose([asFile('<i>x</i>.age', altered)]);
  await says('<i>x</i>.age is locked');
  await paste(keyOf('key'));
  await says('damaged, or a part is missing');
  expect(await page.content()).not.toContain('12-34-56');
});

const FILES = {
  'letter.txt': Buffer.from(SECRET),
  'papers/<i>Müller & Söhne, a contract with a very long name.pdf': Buffer.concat([
    Buffer.from('%PDF-'),
    randomBytes(3e6),
  ]),
};

/** Splits a new key 2 of 3, and packs FILES to it in both forms. */
async function makeEstate() {
  const run = (...args) => cli(args, { cwd: dir });
  rmSync(inDir('shares'), { recursive: true, force: true });
  const { recipient } = JSON.parse((await run(...'split -k 2 -n 3 -o shares --generate age --json'.split(' '))).stdout);
  writeFiles(dir, FILES);
  for (const out of ['estate.zip.age', 'estate.html'])
    await run('pack', 'letter.txt', 'papers', '--to', recipient, '-o', out);
  return [1, 2, 3].map((n) => inDir(`shares/share-${n}.txt`));
}

test('opens an archive whose key was split, in every order and without a false error', {
  timeout: 300_000,
}, async () => {
  const [a, b, c] = await makeEstate();
  const [archive, asPage] = [inDir('estate.zip.age'), inDir('estate.html')];
  const { page, choose, problems, says, saved, secret, look } = await open();
  for (const steps of [[a, b, archive], [archive, a, b], [a, archive, b], [[a, archive, b, c]], [c, b, asPage]]) {
    for (const files of steps) {
      await choose(files);
      expect(await problems()).toBe('');
    }
    await says('Here are the files');
    expect(await saved('Save letter.txt')).toEqual({ name: 'letter.txt', bytes: FILES['letter.txt'] });
    await page.reload();
  }

  await choose([a, b]);
  await says('Now add the encrypted file');
  expect(await secret()).toMatch(/^AGE-SECRET-KEY-1/);
  await look('gave-key');
  await choose(c);
  await says('Share 3 is not needed');
});

test('an HTML archive asks for its key, lists the files, and saves each or all', async () => {
  const [a, , c] = await makeEstate();
  const { paste, says, saved, look } = await open(undefined, 'estate.html');
  await says('The archive of files in this page is locked');
  await look('archive');
  await paste(keyOf('other'));
  await says('That key does not open this');
  for (const share of [a, c]) await paste(readFileSync(share));
  await look('files');

  const contract = await saved('Save papers/_i_Müller');
  expect(contract.name).toBe('_i_Müller & Söhne, a contract with a very long name.pdf');
  expect(contract.bytes.equals(Object.values(FILES)[1])).toBe(true);
  const all = await saved('Save all');
  writeFileSync(inDir('all.zip'), all.bytes);
  expect([all.name, (await exec('unzip', ['-p', inDir('all.zip'), 'letter.txt'])).stdout]).toEqual([
    'estate.zip',
    SECRET,
  ]);
});

test('lists a compressed zip file made by zip, and saves any other file under its own name', async () => {
  writeFiles(dir, { 'made/<b>a.txt': SECRET.repeat(50), 'word/document.xml': '<w/>' });
  const zipped = async (path) => toKey((await exec('zip', ['-qr', '-', path], { cwd: dir })).bytes);
  const { choose, saved } = await open();
  await choose([asFile('key', readFileSync(inDir('key'))), asFile('made.age', await zipped('made'))]);
  expect(`${(await saved('Save made/<b>a.txt')).bytes}`).toBe(SECRET.repeat(50));
  for (const [name, content, savedAs] of [
    ['will.age', await zipped('word'), 'will.docx'],
    ['scan.age', await toKey('%PDF-1.7'), 'scan.pdf'],
    ['vault.db.age', await toKey(Buffer.from([0, 1, 2])), 'vault.db'],
  ]) {
    await choose([asFile(name, content)]);
    expect((await saved()).name).toBe(savedAs);
  }
});

test('takes a passphrase before its file, and tries the secret of shares as one', async () => {
  const locked = asFile('will.age', await toPassphrase(SECRET, 'horse'));
  const first = await open();
  await first.paste('horse');
  await first.choose([locked]);
  expect(await first.secret()).toBe(SECRET);

  const second = await open();
  await second.choose([locked]);
  for (const share of await splitSecret(Buffer.from('horse\n'), 2, 2)) await second.paste(share);
  expect(await second.secret()).toBe(SECRET);
});

test('says what to do with a PDF, a picture, a public key and a file past its limit', async () => {
  const { choose, paste, problems, says } = await open();
  await choose([asFile('card.pdf', FILES[Object.keys(FILES)[1]]), asFile('card.jpg', Buffer.from([255, 216, 255, 0]))]);
  expect(await problems()).toMatch(
    /^card.pdf is a PDF.*copy that text and paste it here.\s+card.jpg is not encrypted[^\n]*$/,
  );
  await paste((await exec('age-keygen', ['-y', inDir('key')])).stdout);
  await says('is a public key');
  writeFileSync(inDir('huge.age'), await toKey('x'));
  truncateSync(inDir('huge.age'), 301e6);
  await choose(inDir('huge.age'));
  await says('huge.age is larger than 300 MB, which is more than this page can open. Use the free program age');
});

test("is in the browser's language, unless it was written with another", async () => {
  await cli(['recovery-page', '--language', 'de', '--out', inDir('german.html')]);
  for (const [file, catalogue] of [
    ['recover.html', spanish],
    ['german.html', german],
  ]) {
    const { paste, says } = await open({ offline: true, locale: 'es-MX' }, file);
    await paste(keyOf('key'));
    await says(catalogue['recovery.keyNoted']);
  }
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

  const preview = await tabOf(browser, undefined, { javaScriptEnabled: false });
  await preview.goto(pathToFileURL(inDir('recover.html')).href);
  expect(await preview.locator('main').innerText()).toContain('This page cannot work here');
});
