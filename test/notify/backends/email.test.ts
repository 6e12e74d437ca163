import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { KEY_TEXT } from '../../support/daemon.ts';
import { backendFor, failureOf, pair } from '../../support/providers/backend.ts';
import { standIn } from '../../support/providers/index.ts';
import { siteWith } from '../../support/providers/site.ts';

const NO_LOGIN = { username: undefined, password: undefined };

test('without a login, the probe passes where the server merely offers one', async () => {
  const { section } = await standIn('email', { authOptional: true });
  expect((await backendFor({ ...section, ...NO_LOGIN }).probe()).proved).toEqual(['connection']);
});

test.each([
  ['vault.example.net', 'https://keys.example.com', 'mine.example', 'mine.example'],
  ['vault.example.net', 'https://keys.example.com', undefined, 'vault.example.net'],
  ['vault', 'https://keys.example.com:8443/sub', undefined, 'keys.example.com'],
  ['localhost.localdomain', 'https://192.0.2.7', undefined, 'example.org'],
  ['vault', undefined, undefined, 'example.org'],
])('the host %s at %s, with helo_name %s, greets as %s', async (host, publicUrl, helo_name, greeting) => {
  const spy = vi.spyOn(os, 'hostname').mockReturnValue(host);
  syncBuiltinESMExports();
  onTestFinished(() => void [spy.mockRestore(), syncBuiltinESMExports()]);
  const provider = await standIn('email');
  await backendFor({ ...provider.section, helo_name }, { publicUrl }).send();
  expect(provider.messages[0].greeting).toBe(greeting);
});

test('a greylisted recipient is tried again, and the other gets one copy', async () => {
  const provider = Object.assign(await standIn('email'), { fault: 'one deferred recipient', faultsLeft: 1 });
  const daemon = await (await siteWith({ mail: provider.section })).start();
  expect((await daemon.get('mail')).json.key_part).toBe(KEY_TEXT);
  expect(provider.messages.map(({ to }) => to)).toEqual([['ana@example.org'], ['ben@example.org']]);
  expect(provider.messages[1].raw).toMatch(/^To: ana@example\.org, ben@example\.org\r$/m);
});

test('a recipient who stays deferred is never taken for accepted', async () => {
  const { provider, send } = await pair('email');
  provider.fault = 'one deferred recipient';
  for (let tries = 0; tries < 3; tries++) expect((await failureOf(send({ id: 'one' }))).message).toMatch(/450/);
  expect(provider.messages).toHaveLength(1);
});

test.each([
  [530, '5.7.0 Must issue a STARTTLS command first', 'connection', /needs tls: starttls/],
  [554, '5.7.1 Relay access denied', 'login', /may need username and password/],
  [550, '5.4.5 Daily user sending limit exceeded', 'quota', /limit exceeded/],
  [504, '5.5.2 Helo command rejected', 'rejected', /Check helo_name/],
])('%d %s has the cause %s', async (responseCode, text, reason, words) => {
  const onMailFrom = (_address, _session, done) => done(Object.assign(new Error(text), { responseCode }));
  const { section } = await standIn('email', { authOptional: true, onMailFrom });
  const failure = await failureOf(backendFor({ ...section, ...NO_LOGIN }).send());
  expect(failure).toMatchObject({ reason, message: expect.stringMatching(words) });
});
