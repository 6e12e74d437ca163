// Every page that a holder can see, and their card, in every language. With SCREENSHOTS=FOLDER, each is saved there.
import { join } from 'node:path';
import axe from 'axe-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findLanguages } from '../../src/languages/find.ts';
import { readerFor } from '../../src/languages/load.ts';
import { splitSecret } from '../../tools/keys/shares.ts';
import { cli, exec, tempDir } from '../support/cli.ts';
import { eventually, HASH, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { QUICK } from '../support/monitor.ts';
import { approvers } from '../support/unlock.ts';
import { inspect as inspectLayouts, launch, PHONE, pageCount, press, tabOf } from './support/browser.ts';
import { openRecoveryPage } from './support/recovery-page.ts';

const SECRET = 'The safe: 12-34-56';
const SLOW = { timeout: 300_000 };

let browser;
let shares;
let encrypted;
beforeAll(async () => {
  browser = await launch();
  shares = await splitSecret(Buffer.from(SECRET), 2, 3);
  const [recipient] = (await exec('age-keygen', [])).stdout.match(/age1\w+/);
  encrypted = (await exec('age', ['-a', '-r', recipient], { input: SECRET })).bytes;
});
afterAll(() => browser.close());

/** One key of each kind, and one under each kind of rule. */
async function gallery(more) {
  const told = { holder_backends: ['holder'], test_every: '1y' };
  const options = {
    plain: {},
    share: { file: 'share.txt', kind: 'share', threshold: 2, unlock: [{ wait: '7d' }], ...told },
    age: { file: 'key.age', kind: 'age', unlock: [{ silence: '90d', grace: '14d' }], ...told },
    estate: { file: 'share.txt', kind: 'share', unlock: [{ wait: '14d' }, { silence: '90d', grace: '14d' }], ...told },
    team: {
      file: 'key.bin',
      unlock: [{ approvals: 2 }, { silence: '30d', wait: '2d' }],
      approvers: approvers('ana', 'bo'),
      expires: '2099-01-01',
      require_reason: true,
    },
    disabled: { disabled: true },
    expired: { expires: '2020-01-01' },
  };
  const instructions = 'The secret opens the safe in the study.\nCall the notary before you take anything out.';
  const keys = Object.entries(options).map(([id, own]) => [id, keyConfig(id, { instructions, ...own })]);
  const site = await makeSite({
    hosted: true,
    topics: ['holder', 'heir', 'ana', 'bo'],
    files: { 'share.txt': shares[0], 'key.age': encrypted, 'key.bin': Buffer.from([0, 255, 1]) },
    config: {
      contact: 'The family office, +1 202 555 0142, office@example.org',
      recovery_page: 'https://example.org/recover.html',
      timezone: 'Europe/Madrid',
      server: { public_url: 'https://keys.example.org' },
      monitor: QUICK,
      owner: { password_hash: HASH, backends: ['c'] },
      keys: Object.fromEntries(keys),
      ...more,
    },
  });
  const labels = { a: 'Phone', b: 'Family mail', c: 'Work mail', holder: 'Ana', heir: 'Notary', ana: 'Ana', bo: 'Bo' };
  for (const [name, label] of Object.entries(labels)) site.backends[name].label = label;
  site.backends.a.successor = 'heir';
  site.save();
  return site;
}

/** The page is in this language, no wider than its window, with every placeholder filled and no finding of axe-core. */
async function inspect(page, language, name) {
  await page.evaluate(axe.source);
  const found = await page.evaluate(async () => ({
    language: document.documentElement.lang,
    tooWide: document.documentElement.scrollWidth > innerWidth,
    unfilled: document.querySelector('main').textContent.match(/\{\w+|undefined|NaN/g),
    violations: (await window.axe.run()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
  }));
  expect(found, name).toEqual({ language, tooWide: false, unfilled: null, violations: [] });
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${language}-${name}.png`), fullPage: true });
  // Dark mode and other widths do not depend on the language.
  if (language !== 'en') return;
  const size = page.viewportSize();
  await inspectLayouts(page, `layout-${name}`);
  await page.setViewportSize(size);
}

describe.each(findLanguages())('in %s', (language) => {
  const reader = readerFor({ language });
  const phone = { ...PHONE, locale: language };

  test("each of the holder's pages fits a phone and passes axe", SLOW, async () => {
    const site = await gallery();
    const daemon = await site.start();
    const act = (path) => daemon.request(`/owner/keys/${path}`, { method: 'POST', auth: `owner:${PASSWORD}` });
    const tabs = {};
    const visit = async (id, path = id) => {
      tabs[id] ??= await tabOf(browser, id, phone);
      await tabs[id].goto(`${daemon.url}/${path}`);
    };
    const push = async (id, button) => {
      await visit(id);
      if (id === 'team') await tabs[id].locator('[name=reason]').fill('An emergency');
      await press(tabs[id], reader.text(button));
    };
    const look = async (id, name, title) => {
      expect(await tabs[id].title()).toBe(reader.text(title, { key: id }));
      await inspect(tabs[id], language, name);
    };

    await visit('plain');
    await look('plain', 'open', 'open.title');
    await push('plain', 'button.release');
    await look('plain', 'key', 'released.title');
    await push('share', 'button.test');
    await look('share', 'tested', 'test.title');
    for (const id of ['share', 'age', 'team']) {
      await visit(id);
      await look(id, `locked-${id}`, 'locked.title');
      await push(id, 'button.ask');
      await look(id, `asked-${id}`, 'locked.titleAsked');
    }
    await act('share/deny');
    await visit('share');
    await look('share', 'denied', 'locked.titleDenied');
    const titles = { share: 'released.titleShare', age: 'released.titleEncrypted', team: 'released.title' };
    for (const [id, title] of Object.entries(titles)) {
      await act(`${id}/grant`);
      await push(id, 'button.release');
      await look(id, `key-${id}`, title);
    }

    site.inbox.modes.a = 403;
    await eventually(async () => {
      await visit('share');
      expect(await tabs.share.locator('main').innerText()).toContain('Notary');
    });
    await look('share', 'blocked', 'blocked.title');
    await push('share', 'button.release');
    await look('share', 'not-alerted', 'refusal.notification_failed.title');
    await act('plain/freeze');
    for (const [id, state] of Object.entries({ plain: 'frozen', disabled: 'disabled', expired: 'expired' })) {
      await visit(id);
      await look(id, state, `refusal.key_${state}.title`);
    }
    await visit('nobody', 'plain');
    await look('nobody', 'login', 'login.title');
    await visit('nobody');
    await look('nobody', 'not-found', 'refusal.not_found.title');
  });

  test('each card is one printed page and passes axe', SLOW, async () => {
    const site = await gallery({ language });
    const page = await tabOf(browser);
    for (const id of ['plain', 'share', 'age', 'estate', 'team']) {
      const { stdout, stderr } = await site.cli(['key', 'card', id]);
      await page.setContent(stdout);
      const pages = await pageCount(page, `${language}-${id}`);
      expect({ pages, warned: stderr.includes('second page') }, id).toEqual({ pages: 1, warned: false });
      await inspect(page, language, `card-${id}`);
    }
  });

  test('a card with long instructions takes a second page only with a warning', SLOW, async () => {
    const site = await gallery({ language });
    const page = await tabOf(browser);
    const results = [];
    for (const lines of [6, 10, 14, 18, 40]) {
      site.config.keys.share.instructions = 'Call the notary before you take anything out of the safe.\n'.repeat(lines);
      site.save();
      const { stdout, stderr } = await site.cli(['key', 'card', 'share']);
      await page.setContent(stdout);
      results.push({
        warned: stderr.includes('second page'),
        pages: await pageCount(page, `${language}-${lines}-lines`),
      });
    }
    expect(results.filter(({ warned, pages }) => pages > 1 && !warned)).toEqual([]);
    expect(results.at(-1)).toEqual({ warned: true, pages: 2 });
  });

  test("the recovery page follows the browser's language, fits a phone and passes axe", SLOW, async () => {
    const file = join(tempDir(), 'recover.html');
    await cli(['recovery-page', '--out', file]);
    const recovery = await openRecoveryPage(await tabOf(browser, undefined, phone), file);
    const look = async (name, title) => {
      await recovery.says(reader.text(title));
      await inspect(recovery.page, language, `recovery-${name}`);
    };
    await look('start', 'recovery.title.start');
    await recovery.paste('neither a share nor a key');
    await look('unknown', 'recovery.title.start');
    await recovery.paste(shares[0]);
    await look('share', 'recovery.title.anotherShare');
    await recovery.paste(shares[1]);
    await look('secret', 'recovery.title.secret');
  });
});
