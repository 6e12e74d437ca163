import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, HASH, KEY_TEXT, keyConfig, serveSite } from '../support/daemon.ts';
import { backendFor, FACTS, failureOf } from '../support/providers/backend.ts';
import { siteWith } from '../support/providers/site.ts';
import { textOfMail } from '../support/providers/smtp.ts';
import { freePort } from '../support/proxy.ts';
import { curlKey } from './support/curl.ts';
import { startExim } from './support/exim.ts';
import { startNtfy } from './support/ntfy.ts';
import { startAiosmtpd } from './support/smtp.ts';

let ntfy;
let smtp;

beforeAll(async () => {
  ntfy = await startNtfy();
  smtp = await startAiosmtpd();
});
afterAll(() => Promise.all([ntfy?.stop(), smtp?.stop()]));

const topic = (name, more = {}) => ({ backend: 'ntfy', url: ntfy.url, topic: name, token: ntfy.token, ...more });
const mail = (more = {}) => ({ ...smtp.section, to: 'ana@example.org, ben@example.org', ...more });

test('curl gets the key, and real ntfy and a real mail server each hold the alert', async () => {
  const message = '🚨 鍵 für Ana';
  const backends = {
    by_token: topic('by_token', { title: '🚨 緊急の鍵', priority: 'urgent', tags: 'warning' }),
    by_password: topic('by_password', { token: undefined, user: ntfy.user, password: ntfy.password }),
    mail: mail(),
  };
  const keys = { backup: keyConfig('backup', { backends: Object.keys(backends), message }) };
  const { daemon } = await serveSite({ backends, config: { keys, notifications: { timeout: '45s' } } });
  const { key_part, release_id, notified_backends } = await curlKey(daemon, 'backup');
  expect([key_part, notified_backends], daemon.output).toEqual([KEY_TEXT, Object.keys(backends)]);

  const text = expect.stringMatching(
    `^${message} If you did not .*\n\nKey: backup\nSource: 127.0.0.1\nRelease: ${release_id}`,
  );
  expect(await ntfy.messages('by_token')).toMatchObject([
    { message: text, title: '🚨 緊急の鍵', priority: 5, tags: ['warning'] },
  ]);
  expect(await ntfy.messages('by_password')).toMatchObject([{ message: text }]);
  const mails = smtp.mails().filter((raw) => raw.includes(release_id));
  expect(mails.map(textOfMail)).toEqual([text]);
  expect(mails[0]).toMatch(/^X-RcptTo: ana@example\.org, ben@example\.org$/m);
});

test("each refusal of the real servers keeps the key, and is logged in the server's words", async () => {
  const revoked = await ntfy.makeToken();
  await ntfy.revokeToken(revoked);
  const cases = {
    revoked: [topic('refused', { token: revoked }), 'HTTP 401: unauthorized'],
    anonymous: [topic('refused', { token: undefined }), 'HTTP 403: forbidden'],
    topic_in_url: [topic('refused', { url: `${ntfy.url}/other` }), 'HTTP 404|without a topic'],
    gone: [mail({ to: 'ana@example.org, gone@example.org' }), 'RCPT TO gone@example.org: 550'],
    wrong_password: [mail({ password: 'another' }), 'refused AUTH.*535'],
    no_login: [mail({ username: undefined, password: undefined }), '530'],
    untrusted: [mail({ ca_file: undefined }), 'not trusted'],
    implicit: [mail({ tls: 'implicit' }), 'needs tls: starttls'],
  };
  const site = await siteWith(Object.fromEntries(Object.entries(cases).map(([id, [section]]) => [id, section])));
  const daemon = await site.start();
  for (const [id, [, words]] of Object.entries(cases)) {
    const answer = await curlKey(daemon, id);
    expect(answer).toMatchObject({ code: 'notification_failed', failed_backends: [id] });
    expect(answer).not.toHaveProperty('key_part');
    await eventually(() => expect(daemon.output).toMatch(new RegExp(`"${id} did not confirm: .*(${words})`)));
  }
  expect(await ntfy.messages('refused')).toEqual([]);
});

test('ntfy stores the longest alerts as text, with the facts whole', async () => {
  const { send } = backendFor(topic('long'));
  const fillers = ['x', '🚨', '鍵', '"', '<', '\u0001'];
  for (const filler of fillers) await send({ title: filler.repeat(600), message: `A${filler.repeat(9000)}` });
  const stored = await ntfy.messages('long');
  expect(stored.map(({ message }) => message.endsWith(`…\n\n${FACTS}`))).toEqual(fillers.map(() => true));
});

test('the probes prove a login without a message, and notice a wrong one', async () => {
  const before = smtp.mails().length;
  const ca = smtp.certificate;
  for (const [section, wrong] of [
    [topic('probed'), { token: `tk_${'0'.repeat(29)}` }],
    [mail(), { password: 'another' }],
  ]) {
    expect((await backendFor(section, { ca }).probe()).proved).toEqual(['connection', 'login']);
    expect((await failureOf(backendFor({ ...section, ...wrong }, { ca }).probe())).reason).toBe('login');
  }
  expect([await ntfy.messages('probed'), smtp.mails().length]).toEqual([[], before]);
});

test('an ntfy without a cache keeps the key unless that is accepted, and the self-check names the option', async () => {
  const uncached = await startNtfy({ 'cache-duration': '0' });
  onTestFinished(uncached.stop);
  const section = topic('lost', { url: uncached.url, token: uncached.token });
  const site = await siteWith({ lost: section, accepted: { ...section, allow_uncached: true } });
  const { code, stderr } = await site.cli(['check']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/no message cache.*allow_uncached: true/)]);
  const daemon = await site.start();
  expect((await curlKey(daemon, 'lost')).code).toBe('notification_failed');
  expect((await curlKey(daemon, 'accepted')).key_part).toBe(KEY_TEXT);
  expect(await uncached.messages('lost')).toEqual([]);
});

test("a read-only ntfy account's probe claims no write access, and its alert names what is missing", async () => {
  await ntfy.admin('user', 'add', 'watcher');
  await ntfy.admin('access', 'watcher', '*', 'read-only');
  const { probe, send } = backendFor(topic('watched', { token: undefined, user: 'watcher', password: ntfy.password }));
  expect(await probe()).toMatchObject({ proved: ['connection', 'login'], unproved: ['write access'] });
  expect((await failureOf(send())).message).toMatch(/needs write access to the topic watched/);
});

test('the button that ntfy has stored denies the request, from the origin of its web app', async () => {
  const port = await freePort();
  const { site, daemon } = await serveSite({
    backends: { phone: topic('button') },
    config: {
      server: { port, public_url: `http://127.0.0.1:${port}` },
      owner: { password_hash: HASH, backends: ['phone'] },
      keys: { estate: keyConfig('estate', { backends: ['phone'], unlock: [{ wait: '2d' }] }) },
    },
  });
  expect((await curlKey(daemon, 'estate')).code).toBe('locked');
  const [{ actions, click, message }] = await ntfy.messages('button');
  expect(actions).toMatchObject([{ action: 'http', label: 'Deny', url: click, clear: true }]);
  expect(message).toContain(`Deny: ${click}`);

  const headers = { origin: ntfy.url, 'sec-fetch-site': 'cross-site' };
  expect((await fetch(actions[0].url, { method: actions[0].method, headers })).status).toBe(200);
  expect(site.record('denied')).toHaveLength(1);
  await eventually(async () =>
    expect((await ntfy.messages('button')).at(-1)).toMatchObject({
      title: expect.stringMatching(/denied/i),
      click: `http://127.0.0.1:${port}/owner`,
    }),
  );
});

test('Exim takes a probe and an alert without a login, and a greylisted recipient later', async () => {
  const exim = await startExim();
  onTestFinished(exim.stop);
  const section = { ...exim.section, to: 'ana@example.org, grey@example.org' };
  expect((await backendFor(section).probe()).proved).toEqual(['connection']);
  const literal = await failureOf(backendFor({ ...section, helo_name: '[127.0.0.1]' }).probe());
  expect(literal.message).toMatch(/Check helo_name/);
  expect((await failureOf(backendFor({ ...section, to: 'ana@example.net' }).send())).message).toMatch(/may need user/);

  const daemon = await (await siteWith({ mail: section })).start();
  const answer = curlKey(daemon, 'mail');
  await eventually(() => expect(exim.log().match(/RCPT <grey@.*greylisted/g)?.length).toBeGreaterThan(1));
  exim.endGreylisting();
  expect((await answer).key_part).toBe(KEY_TEXT);
  const recipients = exim.queue().map((mail) => mail.match(/^\w+@example\.org$/gm));
  expect(recipients.sort()).toEqual([['ana@example.org'], ['grey@example.org']]);
  for (const mail of exim.queue()) expect(mail).toMatch(/helo_name [a-z][\w-]*\.[\w.-]+$/im);
});
