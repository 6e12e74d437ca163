// The language, time zone and owner's name on a holder's pages, card and messages.
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { eventually, HASH, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { wordsOf } from '../support/markup.ts';
import { NAVIGATE } from '../support/unlock.ts';

const owner = { password_hash: HASH, backends: ['c'] };
const browser = (language) => ({ ...NAVIGATE, 'accept-language': language });
const languageOf = ({ text }) => text.match(/<html lang="(\w+)"/)[1];

test("pages follow the key's language or else the browser's, and only the browser's before the login", async () => {
  const keys = { free: keyConfig('free'), spanish: keyConfig('spanish', { language: 'ES', disabled: true }) };
  const site = await makeSite({ hosted: true, config: { keys, owner, owner_name: 'Marta' } });
  const daemon = await site.start();
  const open = (id, language, more) => daemon.get(id, { headers: browser(language), ...more });

  const chosen = { 'de-CH,en;q=0.5': 'de', 'ja,fr-CA;q=0.8,en;q=0.2': 'fr', ja: 'en', '*': 'en', '../../x;q=': 'en' };
  for (const [header, language] of Object.entries(chosen))
    expect(languageOf(await open('free', header))).toBe(language);
  expect(wordsOf((await open('free', 'fr')).text)).toContain('Prévenir Marta et afficher la clé');
  expect(wordsOf((await open('spanish', 'de')).text)).toContain('Marta la ha desactivado');

  for (const page of [await open('spanish', 'de', { auth: undefined }), await open('nowhere', 'de')]) {
    expect([languageOf(page), page.text.includes('Marta')]).toEqual(['de', false]);
  }
  const ownersPage = await daemon.request('/owner', { auth: `owner:${PASSWORD}`, headers: browser('de') });
  expect(languageOf(ownersPage)).toBe('en');
  const answer = await daemon.get('spanish', { headers: { 'accept-language': 'de' } });
  expect(answer.json.error).toBe('This key is disabled');
});

test("a holder's messages and card are in their language and time zone, and the owner's stay English", async () => {
  const estate = keyConfig('estate', {
    unlock: [],
    backends: ['a', 'holder'],
    holder_backends: ['holder'],
    language: 'de',
    timezone: 'Europe/Berlin',
  });
  const config = { keys: { estate }, owner, owner_name: 'Marta', language: 'fr', contact: 'Bo' };
  const site = await makeSite({ hosted: true, config, topics: ['holder'] });
  const daemon = await site.start();
  await daemon.request('/owner/keys/estate/grant', { method: 'POST', auth: `owner:${PASSWORD}` });
  await eventually(() => expect(site.inbox.to('holder')).toHaveLength(1));
  await daemon.get('estate');

  const [opened, alert] = site.inbox.to('holder');
  expect(opened.message).toMatch(/den Marta für Sie hinterlegt hat.*gilt bis \w+, .* MES?Z/);
  expect(alert.title).toBe('Zugriff auf einen Notfallschlüssel: estate');
  for (const { message } of [opened, alert]) expect(message).not.toMatch(/Time:|Host:|Key:|UTC/);
  expect(site.inbox.to('a').map(({ title }) => title)).toContain('Emergency key access: estate');
  const card = await site.cli(['key', 'card', 'estate', '--url', 'https://keys.example.org']);
  expect(wordsOf(card.stdout)).toContain('Marta benachrichtigen und Schlüssel anzeigen');
});

test("the recovery page takes the config's language, unless it is given one", async () => {
  const site = await makeSite({ config: { language: 'fr' } });
  const write = async (...flags) => (await site.cli(['recovery-page', '--out', '-', ...flags])).stdout;
  expect(await write()).toContain('<html data-language="fr"');
  expect(await write('--language', 'de')).toContain('<html data-language="de"');
});

test('key set takes the flags for a holder', async () => {
  const site = await makeSite();
  const flags = ['--language', 'es', '--timezone', 'america/bogota', '--owner-name', 'Marta', '--test-every', '1y'];
  expect((await site.cli(['key', 'set', 'backup', ...flags, '--holder-backends', 'c'])).code).toBe(0);
  const config = loadConfig(site.file);
  expect(config.owner_name).toBe('Marta');
  expect(config.keys.get('backup')).toMatchObject({
    language: 'es',
    timezone: 'America/Bogota',
    holder_backends: ['c'],
  });
});

test.each([
  [{ language: 'it' }, 'must be one of en, de, es, fr'],
  [{ timezone: 'Europe/Madrit' }, 'must be a time zone such as Europe/Madrid'],
  [{ timezone: 'BST' }, 'must be a time zone such as Europe/Madrid'],
  [{ timezone: '+01:00' }, 'must be a time zone such as Europe/Madrid'],
])('%o is a config error', async (config, error) => {
  const site = await makeSite({ config });
  expect(() => loadConfig(site.file)).toThrow(error);
});
