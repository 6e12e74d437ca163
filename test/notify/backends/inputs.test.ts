// Backends files as people write them, through the built program.
import { expect, test } from 'vitest';
import { hashPassword } from '../../../src/auth/password.ts';
import { KEY_TEXT, keyConfig, makeSite, serveSite, writeFiles } from '../../support/daemon.ts';
import { standIn } from '../../support/providers/index.ts';
import { MATRIX } from '../../support/providers/matrix.ts';
import { siteWith } from '../../support/providers/site.ts';

/** A site whose key `backup` has the named backends, from a backends file with exactly this text. */
async function siteOf(backends, text) {
  const notifications = { health_backends: [], timeout: '45s' };
  const site = await makeSite({ config: { keys: { backup: keyConfig('backup', { backends }) }, notifications } });
  writeFiles(site.dir, { 'ntfy.yml': text });
  return site;
}

const MAIL = 'email:\n  smtp_server: smtp.example.org\n  from: a@example.org\n  to: b@example.org';

test.each([
  [
    'a topic in the address',
    'ntfy:\n  url: https://ntfy.example.org/alerts',
    /ntfy\.yml:1: ntfy\.topic is missing.*\n +url: https:\/\/ntfy\.example\.org\n +topic: my-topic/,
  ],
  ['an unquoted #', 'slack:\n  token: xoxb-1\n  recipient: #ops', /ntfy\.yml:3: .*Put it in quotes/],
  ['an unquoted @', 'slack:\n  token: xoxb-1\n  recipient: @bob', /ntfy\.yml:3: .*Put it in quotes/],
  [
    'an unquoted !',
    'matrix:\n  url: https://example.org\n  token: t\n  roomId: !abc:example.org',
    /ntfy\.yml:4: .*Put it in quotes/,
  ],
  ['a section as a list', 'slack: [{token: x}]', /ntfy\.yml:1: slack .* not a list.*\n {2}slack:\n {4}token: /],
  [
    'an address without a scheme',
    'matrix:\n  url: matrix.example.org\n  token: t\n  roomId: "!abc:example.org"',
    /ntfy\.yml:2: matrix\.url must start with https:\/\//,
  ],
  [
    'implicit TLS on port 587',
    `${MAIL}\n  smtp_port: 587\n  tls: implicit`,
    /ntfy\.yml:6: email\.tls is implicit, but port 587 is for STARTTLS/,
  ],
  [
    'STARTTLS on port 465',
    `${MAIL}\n  smtp_port: 465\n  tls: starttls`,
    /ntfy\.yml:6: email\.tls is starttls, but port 465 is for implicit TLS/,
  ],
  ['no application token', 'pushover:\n  user_key: u1', /ntfy\.yml:1: .*api_token is missing.*pushover\.net\/apps/],
])('validate explains %s, in one message', async (_, text, message) => {
  const site = await siteOf([text.split(':')[0]], `${text}\n`);
  const { code, stdout } = await site.cli(['validate', '--json']);
  expect([code, JSON.parse(stdout).errors]).toEqual([1, [expect.stringMatching(message)]]);
});

test('values that look like numbers are used as written, an alias is joined, and a title arrives whole', async () => {
  const [ntfy, email, telegram, matrix] = await Promise.all(
    ['ntfy', 'email', 'telegram', 'matrix'].map((type) => standIn(type)),
  );
  const site = await siteOf(
    ['ntfy', 'email', 'telegram', 'matrix'],
    `ntfy: {url: "${ntfy.url}", topic: 007, user: phil, password: 123456, title: 🚨 緊急の鍵}
email: {smtp_server: 127.0.0.1, smtp_port: "${email.port}", tls: None, from: a@example.org, to: b@example.org,
  username: daemon, password: 123456}
telegram: {api_url: "${telegram.url}", token: "${telegram.section.token}", chat_id: -808008888}
matrix: {url: "${matrix.url}", token: ${MATRIX.token}, roomId: "#ops:example.org"}
`,
  );
  const daemon = await site.start();
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
  expect(ntfy.messages[0].body).toMatchObject({ topic: '007', title: '🚨 緊急の鍵' });
  expect(email.logins[0].password).toBe('123456');
  expect(telegram.messages[0].body.chat_id).toBe('-808008888');
  expect(matrix.messages[0].route).toContain(encodeURIComponent(MATRIX.room));
});

test('six restarts with a Matrix password cost one login', async () => {
  const server = await standIn('matrix');
  const { token, ...section } = server.section;
  const site = await siteWith({ room: { ...section, userId: MATRIX.user, password: MATRIX.password } });
  for (let starts = 0; starts < 7; starts++) {
    const daemon = await site.start();
    expect((await daemon.get('room')).status).toBe(200);
    await daemon.stop(starts % 2 ? 'SIGKILL' : 'SIGTERM');
  }
  expect(server.logins).toHaveLength(1);
}, 180_000);

test("a holder's password may have a colon, and any letters in either Unicode form", async () => {
  const password = 'sé:cret:鍵';
  const keys = { backup: keyConfig('backup', { password_hash: await hashPassword(password.normalize('NFD')) }) };
  const { daemon } = await serveSite({ config: { keys } });
  const statusFor = async (given) => (await daemon.get('backup', { auth: `backup:${given}` })).status;
  for (const form of ['NFC', 'NFD']) expect(await statusFor(password.normalize(form))).toBe(200);
  expect(await statusFor('sé')).toBe(401);
});
