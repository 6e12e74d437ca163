// The estate on three hosts, by the commands of docs/guides/estate.md, with the holder in Debian's Chromium.
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse, parseDocument } from 'yaml';
import { sha256 } from '../../src/util/sha256.ts';
import { DAY } from '../../src/util/time.ts';
import { cli, exec, MAIN, tempDir } from '../support/cli.ts';
import { eventually, keyConfig, serveSite, startDaemon, writeFiles } from '../support/daemon.ts';
import { withStore } from '../support/database.ts';
import { startInbox } from '../support/inbox.ts';
import { snapshot } from '../support/keys.ts';
import { readPage } from '../support/manual.ts';
import { freePort } from '../support/proxy.ts';
import { launch, PHONE, press, tabOf } from './support/browser.ts';
import { download, openRecoveryPage } from './support/recovery-page.ts';

const [, SECTION] = /^## On three hosts\n(.*?)^## /ms.exec(readPage('docs/guides/estate.md'));
const blocksOf = (type) =>
  [...SECTION.matchAll(new RegExp(`^\`\`\`${type}\\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);
const [[SPLIT, PACK], [INIT, ADD_BACKEND, ADD_KEY], [ADD_TOKEN], [START]] = blocksOf('sh').map((block) =>
  block.replaceAll('\\\n', '').trim().split('\n'),
);
const BY_HAND = parse(blocksOf('yaml')[0]);

let browser;
beforeAll(async () => {
  browser = await launch();
});
afterAll(() => browser.close());

/** Runs a line of the guide in a shell, and returns what it prints. */
async function run(line, options) {
  const script = line.replace(/^(sudo )?emergency-access /, `'${process.execPath}' '${MAIN}' `);
  const { code, stdout, stderr } = await exec('sh', ['-c', script], options);
  expect(code, `${line}\n${stderr}`).toBe(0);
  return stdout;
}

/** The login that a command has printed under this heading. */
function loginIn(output, heading) {
  const block = new RegExp(`^${heading}\\n +Address: +(.*)\\n +User name: +(.*)\\n +Password: +(.*)`, 'm');
  const [, url, username, password] = block.exec(output);
  return { url, username, password };
}

/** Only the addresses differ from the guide: the host and its ntfy stand-in, which needs a token, are on loopback. */
async function setUpHost(name, share, inbox) {
  const [dir, port] = [tempDir(), await freePort()];
  const file = join(dir, 'config.yaml');
  const onHost = (line, input) => run(line, { cwd: dir, env: { EMERGENCY_CONFIG: file }, input });
  const withTopic = (line, topic) => {
    expect(line).toMatch(/--type ntfy .*topic=RANDOM-NAME-\d/);
    return onHost(
      line.replace(
        /topic=RANDOM-NAME-\d/,
        `topic=${topic}-${name} --set url=${inbox.url} --set token=tk_secret_${topic}-${name}`,
      ),
    );
  };
  const initialised = await withTopic(
    INIT.replace('https://a.example.org', `http://127.0.0.1:${port} --port ${port}`),
    'ana',
  );
  await withTopic(ADD_BACKEND, 'ben');
  const added = await onHost(ADD_KEY, share);

  const host = {
    name,
    dir,
    file,
    onHost,
    health: loginIn(initialised, 'Health check'),
    owner: loginIn(initialised, 'Owner'),
    password: loginIn(added, 'Key estate').password,
    heard(topic, pattern) {
      const messages = () => inbox.to(`${topic}-${name}`).map(({ title, message }) => `${title}: ${message}`);
      return eventually(() => expect(messages().join('\n')).toMatch(pattern), 60_000);
    },
    json: async (...args) => JSON.parse((await cli([...args, '--json', '--config', file])).stdout),
    logged: (event, text) =>
      eventually(
        async () => expect(await onHost(`emergency-access audit list --event ${event}`)).toContain(text),
        90_000,
      ),
    async start() {
      host.daemon = await startDaemon(file);
    },
    /** Moves the saved running time on, as if the daemon had run for that much longer. */
    async runFor(ms) {
      await host.daemon.stop();
      const clock = `const table = store.table('clock'), saved = table.get('running');`;
      await withStore(host, `${clock} table.set('running', { ...saved, run: saved.run + ${ms} })`);
      await host.start();
    },
  };
  return host;
}

/** The guide's edit of the first host's config. */
async function connect(first, others) {
  const config = parseDocument(readFileSync(first.file, 'utf8'));
  expect([BY_HAND.owner.forward_checkins.length, BY_HAND.monitor.peers.length]).toEqual([2, 2]);
  const checkins = [];
  for (const host of others) checkins.push(/http:\S+\/checkin\/\S+/.exec(await host.onHost(ADD_TOKEN))[0]);
  config.setIn(['owner', 'forward_checkins'], checkins);
  const withLogin = ({ health }) => health.url.replace('//', `//${health.username}:${health.password}@`);
  config.setIn(['monitor', 'peers'], others.map(withLogin));
  writeFileSync(first.file, `${config}`);
}

/** A phone at the key's page, which knows only the card and the password that was written on it. */
async function useCard({ dir, password }) {
  const card = await tabOf(browser);
  await card.setContent(readFileSync(join(dir, 'card.html'), 'utf8'));
  expect(await card.locator('main').innerText()).toContain("estate.html in the family's shared folder");
  const [url, username] = await card.locator('dd').allInnerTexts();
  const phone = await tabOf(browser, undefined, { ...PHONE, httpCredentials: { username, password } });
  await phone.goto(url.replace(/\s/g, ''));
  return phone;
}

const textOf = (page) => page.locator('main').innerText();
const saveKey = (page) => download(page, page.getByRole('link', { name: 'Save as a file' }));

test('an estate on three hosts survives an update, a lost host and its owner', { timeout: 540_000 }, async () => {
  const [home, inbox] = [tempDir(), await startInbox()];
  const files = {
    'letter.txt': Buffer.from('Dear Ben,\r\nthe rest is in the papers.\r\n'),
    'papers/will.pdf': Buffer.concat([Buffer.from('%PDF-1.7\n'), randomBytes(3e6)]),
    'papers/accounts.csv': Buffer.from('\ufeffbank;IBAN\n', 'utf16le'),
    'papers/house/Straße 1.jpg': randomBytes(100_000),
  };
  writeFiles(home, files);

  // Set up.
  const [recipient] = /age1\w+/.exec(await run(SPLIT, { cwd: home }));
  const pack = () => run(PACK.replace('age1…', recipient), { cwd: home });
  await pack();
  const hosts = [];
  for (const [i, name] of ['a', 'b', 'c'].entries()) {
    hosts.push(await setUpHost(name, readFileSync(join(home, `shares/share-${i + 1}.txt`)), inbox));
  }
  const [a, b, c] = hosts;
  await connect(a, [b, c]);
  expect(START).toBe('sudo systemctl start emergency-access');
  for (const host of [c, b, a]) await host.start();

  expect((await a.json('key', 'forecast', 'estate')).outlives_owner).toBe(true);
  expect(await a.onHost('emergency-access key forecast estate')).not.toContain('never be fetched');

  // Rehearse. Nothing opens.
  for (const host of hosts) {
    const phone = await useCard(host);
    await press(phone, 'Test this card');
    expect(await textOf(phone)).toContain('Your card works');
    await host.heard('ben', /TEST/);
    const [key] = (await host.json('status')).keys;
    expect(key).toMatchObject({ last_tested: expect.any(String), lock: { state: 'locked' } });
    expect(key.share).toMatchObject({ number: hosts.indexOf(host) + 1, threshold: 2 });
  }

  // Check in once, for all hosts.
  await a.daemon.request('/owner/checkin', { method: 'POST', auth: `${a.owner.username}:${a.owner.password}` });
  for (const host of [b, c]) await host.logged('checkin', 'host-a');

  // Update the files with one command.
  const keysOnDisk = () => hosts.map(({ dir, file }) => [snapshot(join(dir, 'keys')), readFileSync(file, 'utf8')]);
  const before = keysOnDisk();
  Object.assign(files, {
    'letter.txt': Buffer.from('Dear Ben, a year later.\n'),
    'papers/new.txt': Buffer.from('new'),
  });
  writeFiles(home, files);
  await pack();
  expect(keysOnDisk()).toEqual(before);

  // Lose a host.
  await b.daemon.stop('SIGKILL');
  expect(JSON.stringify(await a.json('check'))).toContain(new URL(b.health.url).host);

  // Fall silent.
  const saved = [];
  for (const host of [a, c]) {
    await host.runFor(91 * DAY);
    await host.heard('ana', /Last warning/);
    await host.logged('grace_started', 'estate');
    await host.runFor(15 * DAY);
    await host.heard('ben', /can now be fetched/);
    const phone = await useCard(host);
    await press(phone, 'Alert Ana and show the key');
    saved.push(await saveKey(phone));
  }
  expect(saved.map(({ name }) => name)).toEqual(['estate-share-1.txt', 'estate-share-3.txt']);

  // Save every file.
  const page = await openRecoveryPage(await tabOf(browser, undefined, { offline: true }), join(home, 'estate.html'));
  for (const { name, bytes } of saved) await page.choose({ name, mimeType: 'text/plain', buffer: bytes });
  expect(await page.problems()).toBe('');
  expect(await page.page.getByRole('listitem').count()).toBe(Object.keys(files).length);
  for (const [path, bytes] of Object.entries(files)) {
    const file = await page.saved(`Save ${path}`);
    expect([file.name, sha256(file.bytes)]).toEqual([path.replace(/.*\//, ''), sha256(bytes)]);
  }
});

test("the holder's page saves a key of 16 MiB", { timeout: 240_000 }, async () => {
  const will = Buffer.concat([Buffer.from('%PDF-'), randomBytes(2 ** 24 - 5)]);
  const keys = { will: keyConfig('will', { file: 'keys/will.key' }) };
  const { daemon } = await serveSite({ config: { keys }, files: { 'keys/will.key': will } });
  const phone = await tabOf(browser, 'will', PHONE);
  phone.setDefaultTimeout(120_000);
  await phone.goto(`${daemon.url}/will`);
  await press(phone, 'Alert the owner and show the key');
  const { name, bytes } = await saveKey(phone);
  expect([name, sha256(bytes)]).toEqual(['will.pdf', sha256(will)]);
});
