// The guided setup for each purpose, in a real terminal.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { startDaemon } from '../../src/daemon.ts';
import { DAY, HOUR } from '../../src/util/time.ts';
import { splitSecret } from '../../tools/keys/shares.ts';
import { identityFile } from '../support/backup.ts';
import { cli, tempDir } from '../support/cli.ts';
import { makeSite, request } from '../support/daemon.ts';
import { startInbox } from '../support/inbox.ts';
import { json } from '../support/keys.ts';
import { freePort } from '../support/proxy.ts';
import { inTerminal } from '../support/terminal.ts';

const DOWN = '\x1b[B';
const ABOUT_OWNER = { owner_name: 'Mara', timezone: 'UTC' };

async function answerAll(terminal, answers) {
  for (const [question, keys] of answers) await terminal.answer(question, keys);
}

test('a backup passphrase takes at most twelve questions from init to a tested card', async ({ onTestFinished }) => {
  const [dir, inbox, port] = [tempDir(), await startInbox(), await freePort()];
  const file = join(dir, 'etc/config.yaml');
  const terminal = inTerminal(['init', '--port', port, '--config', file], dir);
  await answerAll(terminal, [
    ['What is the key for?', '\r'],
    ['Your name', 'Mara\r'],
    ['The time zone', 'Europe/Madrid\r'],
    ['The address at which', `http://127.0.0.1:${port}\r`],
    ['Where should your alerts go?', '\r'],
    ['The ntfy topic', `${inbox.url}\r`],
    ['An access token', '\r'],
    ['What should cards', '\r'],
    ['The key', 'correct horse\r'],
    ['Once more', 'correct horse\r'],
  ]);
  await terminal.waitFor('Test the card now');
  const daemon = await startDaemon(file, () => {});
  onTestFinished(() => daemon.stop());
  terminal.send('\r');
  await terminal.answer('every night?', '\r');
  const { code, screen } = await terminal.end();
  expect(code, screen).toBe(0);
  expect(screen.match(/◇/g).length).toBeLessThanOrEqual(12);

  const config = loadConfig(file);
  const { label, options } = config.backends.get('phone');
  expect([config.owner_name, config.timezone, label]).toEqual(['Mara', 'Europe/Madrid', "Mara's phone"]);
  expect(options.topic).toMatch(/^keys-\w{20}$/);
  expect(inbox.to(options.topic, /card tested/i)).toHaveLength(1);
  const [, url, username, password] = /Key backup\s+Address: +(\S+)\s+User name: +(\S+)\s+Password: +(\S+)/.exec(
    screen,
  );
  const card = readFileSync(join(dir, 'backup-card.html'), 'utf8');
  expect([card.includes(username), card.includes(password), config.keys.get('backup').sealed]).toEqual([
    true,
    false,
    true,
  ]);
  expect((await request(url, { auth: `${username}:${password}` })).json.key_part).toBe('correct horse');
});

test('init offers nightly backups, which the key that it shows can open', async () => {
  const [dir, inbox] = [tempDir(), await startInbox()];
  const file = join(dir, 'config.yaml');
  const backend = [
    '--name',
    'phone',
    '--type',
    'ntfy',
    '--set',
    `url=${inbox.url}`,
    '--set',
    'topic=a-topic-of-enough-length',
    '--set',
    'token=tk_t',
  ];
  const terminal = inTerminal(['init', ...backend, '--no-test', '--config', file], dir);
  await answerAll(terminal, [
    ['What is the key for?', '\x1b[A\r'],
    ['The address at which', '\r'],
    ['every night?', 'y'],
    ['The folder for the backups', 'archives\r'],
    ['Your age public key', 'age1typo\r'],
    ['or has a typo', '\r'],
  ]);
  const { code, screen } = await terminal.end();
  expect(code, screen).toBe(0);
  const archive = JSON.parse((await cli(['backup', '--json', '--config', file])).stdout).file;
  const identity = identityFile(/AGE-SECRET-KEY-\w+/.exec(screen)[0]);
  expect((await cli(['restore', archive, '--identity', identity, '--dry-run', '--config', file])).code).toBe(0);
  expect(archive).toContain(join(dir, 'archives'));
});

test('the suggested answers for an estate give a key that outlives its owner', async () => {
  const [share] = await splitSecret(Buffer.from('secret'), 3, 5);
  const config = { ...ABOUT_OWNER, server: { public_url: 'https://keys.example.org' } };
  const site = await makeSite({ config, files: { 'share.txt': share } });
  const terminal = inTerminal(['key', 'add', '--config', site.file], site.dir);
  await answerAll(terminal, [
    ['What is the key for?', `${DOWN}\r`],
    ['Where does the key come from?', '\r'],
    ['The file that holds the key', 'shar.txt\r'],
    ['does not exist', '\x15 "share.txt"\r'],
    ['Seal it', 'n'],
    ['Where is the holder told?', '\r'],
    ['Its type', '\r'],
    ['The ntfy topic', `${site.inbox.url.replace('127.0.0.1', 'localhost')}/ana\r`],
    ['An access token', '\r'],
    ['Use a random topic?', '\r'],
    ['What should cards', "Ana's phone\r"],
    ['When does it open?', '\r'],
    ['take over from health', '\r'],
    ['checks you in with one tap', '\r'],
    ['once a year', '\r'],
    ["The holder's language", '\r'],
    ['Instructions for the holder', 'Call the notary.\rThen the bank.\r'],
    ['ask for help', 'Bo, 555 0100\r'],
    ['Where will they find it?', 'on the blue USB stick\r'],
    ['Test the card now', 'n'],
  ]);
  const { code, screen } = await terminal.end();
  expect([code, screen]).toEqual([0, expect.stringContaining('key test estate --dry-run')]);
  const { keys, owner, backends, contact, recovery_page } = loadConfig(site.file);
  expect([contact, recovery_page]).toEqual(['Bo, 555 0100', 'on the blue USB stick']);
  expect(owner).toMatchObject({ backends: ['health'], checkin_links: true, confirm_every: 365 * DAY });
  expect(backends.get('health').successor).toBe('family_phone');
  expect(backends.get('family_phone')).toMatchObject({
    label: "Ana's phone",
    options: { topic: expect.stringMatching(/^keys-/) },
  });
  expect(keys.get('estate')).toMatchObject({
    instructions: 'Call the notary. Then the bank.',
    backends: ['family_phone'],
    holder_backends: ['family_phone'],
    unlock: [{ wait: 14 * DAY }, { silence: 90 * DAY, grace: 14 * DAY }],
  });
  expect((await json(site, ['key', 'forecast', 'estate'])).outlives_owner).toBe(true);
});

test("a team's key needs a reason and approvals, and any approver can reject", async () => {
  const site = await makeSite({ config: ABOUT_OWNER });
  const terminal = inTerminal(
    ['key', 'add', 'root', '--generate', 'hex', '--no-seal', '--config', site.file],
    site.dir,
  );
  await answerAll(terminal, [
    ['What is the key for?', `${DOWN}${DOWN}\r`],
    ['Who is alerted?', ' \r'],
    ["An approver's user name", 'ana\r'],
    ['Where is ana asked?', `${DOWN}${DOWN}\r`],
    ['Another approver', 'bo\r'],
    ['Where is bo asked?', `${DOWN.repeat(3)}\r`],
    ['Another approver', '\r'],
    ['How many must agree?', '\r'],
    ['after a wait', '\r'],
    ['How long a wait?', '6m\r'],
    ['6 minutes is under an hour', '\r'],
    ['How long a wait?', '\r'],
    ['Test the card now', 'n'],
  ]);
  expect((await terminal.end()).code).toBe(0);
  const key = loadConfig(site.file).keys.get('root');
  expect(key).toMatchObject({
    require_reason: true,
    open_for: 4 * HOUR,
    unlock: [{ approvals: 2 }, { wait: 48 * HOUR }],
  });
  expect(Object.fromEntries(key.approvers)).toMatchObject({
    ana: { backends: ['b'], can_reject: true },
    bo: { backends: ['c'], can_reject: true },
  });
});
