// A holder's way from the printed card to the secret, in Debian's Chromium as a phone.
// With SCREENSHOTS=FOLDER, each card is saved there.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { newPassword, newUsername } from '../../src/auth/generated-logins.ts';
import { hashPassword } from '../../src/auth/password.ts';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { splitSecret } from '../../tools/keys/shares.ts';
import { cli, exec, tempDir } from '../support/cli.ts';
import { eventually, HASH, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { readPage } from '../support/manual.ts';
import { wordsOf } from '../support/markup.ts';
import { freePort } from '../support/proxy.ts';
import { inspect, launch, PHONE, pageCount, press, tabOf } from './support/browser.ts';
import { openRecoveryPage } from './support/recovery-page.ts';

const SECRET = 'The safe: 12-34-56\nGrüße & love';
const INSTRUCTIONS = 'The secret opens the safe in the study.\nCall the notary before you take anything out.';
const LABELS = { a: "the owner's phone", b: 'the family mailbox', c: "the owner's email" };

let browser;
beforeAll(async () => {
  browser = await launch();
});
afterAll(() => browser.close());

async function siteWith(keys, files) {
  const port = await freePort();
  const config = {
    server: { port, public_url: `http://127.0.0.1:${port}` },
    contact: 'The family office, +1 202 555 0142, office@example.org',
    recovery_page: 'the file recover.html on the blue USB stick',
    owner: { password_hash: HASH, backends: ['c'] },
    keys,
  };
  const site = await makeSite({ config, files });
  for (const [name, label] of Object.entries(LABELS)) site.backends[name].label = label;
  site.save();
  return site;
}

/** Runs a daemon with one sealed key under a generated login. Returns no more than can be read off its card. */
async function cardFor(id, content, options) {
  const password = newPassword();
  const sealed = await seal(Buffer.from(content), password);
  const login = { username: newUsername(id), password_hash: await hashPassword(password), sealed: true };
  const key = keyConfig(id, {
    ...login,
    file: 'key.age',
    sha256: sha256(sealed),
    instructions: INSTRUCTIONS,
    ...options,
  });
  const site = await siteWith({ [id]: key }, { 'key.age': sealed });
  await site.start();
  const { stdout, stderr } = await site.cli(['key', 'card', id, '--with-password'], { input: password });
  expect(stderr).not.toContain('second page');

  const card = await tabOf(browser);
  await card.setContent(stdout);
  await card.screenshot({ path: join(site.dir, 'card.png'), fullPage: true });
  const scanned = await exec('zbarimg', ['--quiet', '--raw', '--nodbus', join(site.dir, 'card.png')]);
  const [, ...typed] = await card.locator('dd').allInnerTexts();
  expect(await pageCount(card, id)).toBe(1);
  await inspect(card, `card-${id}`);
  return { url: scanned.stdout.trim(), typed, text: await card.locator('main').innerText() };
}

const asPhonesType = (text) => `${text[0].toUpperCase()}${text.slice(1)} `;

async function logIn({ url, typed }) {
  const [username, password] = typed.map(asPhonesType);
  const page = await tabOf(browser, undefined, { ...PHONE, httpCredentials: { username, password } });
  expect((await page.goto(url)).status()).toBe(200);
  return page;
}

async function save(page) {
  const link = page.getByRole('link', { name: 'Save as a file' });
  const [download] = await Promise.all([page.waitForEvent('download'), link.tap()]);
  return { name: download.suggestedFilename(), mimeType: 'text/plain', buffer: readFileSync(await download.path()) };
}

async function copy(page) {
  await page.locator('pre').tap();
  return page.evaluate(() => getSelection().toString());
}

async function offlineRecoveryPage() {
  const file = join(tempDir(), 'recover.html');
  await cli(['recovery-page', '--out', file]);
  return openRecoveryPage(await tabOf(browser, undefined, { ...PHONE, offline: true }), file);
}

const textOf = (page) => page.locator('main').innerText();

test('from two cards to two shares on two daemons, and to the secret', { timeout: 180_000 }, async () => {
  const [a, , b] = await splitSecret(Buffer.from(SECRET), 2, 3);
  const share = { kind: 'share', threshold: 2 };
  const cards = [await cardFor('first', a, share), await cardFor('second', b, { ...share, unlock: [{ wait: '2s' }] })];
  for (const { text } of cards) expect(text).toMatch(/one share.*2 different shares.*blue USB stick/s);

  const first = await logIn(cards[0]);
  await press(first, 'Alert the owner and show the key');
  expect(await textOf(first)).toMatch(/Get one more share.*blue USB stick/s);
  const copied = await copy(first);

  const second = await logIn(cards[1]);
  await press(second, 'Ask for the key');
  await eventually(async () => {
    await second.goto(cards[1].url);
    expect(await textOf(second)).toContain('The key is open now. It closes again in 7 days');
  });
  await press(second, 'Alert the owner and show the key');
  const saved = await save(second);

  const recovery = await offlineRecoveryPage();
  await recovery.paste(copied);
  await recovery.says('You have 1 of the 2 shares needed');
  await recovery.choose(saved);
  expect(await recovery.secret()).toBe(SECRET);
});

test('from a card to an age file, and to the secret', { timeout: 180_000 }, async () => {
  const identity = (await exec('age-keygen', [])).stdout;
  const { bytes } = await exec('age', ['-a', '-r', identity.match(/age1\w+/)[0]], { input: SECRET });
  const card = await cardFor('letter', bytes, { kind: 'age' });
  expect(card.text).toMatch(/encrypted to you.*blue USB stick/s);

  const page = await logIn(card);
  await press(page, 'Alert the owner and show the key');
  const [copied, saved] = [await copy(page), await save(page)];
  expect(saved).toMatchObject({ name: 'letter.age', buffer: bytes });

  const recovery = await offlineRecoveryPage();
  await recovery.paste(copied);
  await recovery.paste(asPhonesType(identity.match(/^AGE-.*/m)[0].toLowerCase()));
  expect(await recovery.secret()).toBe(SECRET);
});

test("the curl commands of the card and of the manual give the key's exact bytes", async () => {
  const key = 'p4\\ss "é" ';
  const site = await siteWith({ k: keyConfig('k') }, { 'key.txt': key });
  await site.start();
  const [, onCard] = (await site.cli(['key', 'card', 'k'])).stdout.match(/<code>(.*?)<\/code>/);
  const inManual = readPage('docs/emergency.md')
    .match(/^curl .*/m)[0]
    .replace('USER', 'k')
    .replace('https://keys.example.org/emergency-key-backup', `${site.config.server.public_url}/k`);
  for (const command of [wordsOf(onCard), inManual]) {
    const withPassword = command.replace('-u k ', `--noproxy '*' -u 'k:${PASSWORD}' `);
    expect((await exec('sh', ['-c', withPassword])).stdout).toBe(key);
  }
});
