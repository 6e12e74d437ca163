import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { splitSecret } from '../../tools/keys/shares.ts';
import { parseKeyHost } from '../../tools/recover/key-host.ts';
import { cli, tempDir } from '../support/cli.ts';
import { hostSite, keyConfig, PASSWORD, writeFiles } from '../support/daemon.ts';

const SECRET = Buffer.from('disk\0key\xff\n', 'latin1');
const shares = await splitSecret(SECRET, 2, 3);

const login = (url, user = 'backup') => `${url.replace('//', `//${user}@`)}/${user}`;
const fetchFrom = (addresses, { passwords = addresses.map(() => PASSWORD), flags = [] } = {}) =>
  cli(['fetch', ...flags, ...addresses], { input: `${passwords.join('\r\n')}\r\n` });

async function threeHosts() {
  const hosts = await Promise.all(shares.map((share) => hostSite({ files: { 'key.txt': `${share}\n` } })));
  return { hosts, addresses: hosts.map(({ daemon }) => login(daemon.url)) };
}

async function standIn(handler) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test('asks two of three daemons, gets past any one that fails closed, and fails clearly with two', async () => {
  const { hosts, addresses } = await threeHosts();
  expect(await fetchFrom(addresses)).toMatchObject({ code: 0, bytes: SECRET });
  expect(hosts.map(({ inbox }) => inbox.to('a').length)).toEqual([1, 1, 0]);

  for (const [i, { inbox, daemon }] of hosts.entries()) {
    inbox.modes.b = 403;
    const { code, bytes, stderr } = await fetchFrom([addresses[i], ...addresses.toSpliced(i, 1)]);
    expect([code, bytes]).toEqual([0, SECRET]);
    expect(stderr).toContain(
      `${daemon.url}/backup gave no key (HTTP 503): Not every backend confirmed the alert; failed: b.`,
    );
    inbox.modes.b = undefined;
  }
  for (const { inbox } of hosts.slice(1)) inbox.modes.a = 403;
  const { code, stdout, stderr } = await fetchFrom(addresses);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/gave share 1.*\n.*HTTP 503.*\n.*HTTP 503.*\nToo few shares: 1 of the 2 needed/);
});

test('gets past any one daemon that is stopped, fails clearly with two, and then takes a share from paper', async () => {
  const { hosts, addresses } = await threeHosts();
  for (const [i, host] of hosts.entries()) {
    await host.daemon.stop();
    const { bytes, stderr } = await fetchFrom([addresses[i], ...addresses.toSpliced(i, 1)]);
    expect(bytes).toEqual(SECRET);
    expect(stderr).toContain(`${host.daemon.url}/backup is out of reach`);
    host.daemon = await host.site.start();
    addresses[i] = login(host.daemon.url);
  }
  await Promise.all(hosts.slice(0, 2).map(({ daemon }) => daemon.stop()));
  const { code, stdout, stderr } = await fetchFrom(addresses);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/connection was refused.*\n.*connection was refused.*\n.*\nToo few shares: 1 of the 2/);

  const dir = tempDir();
  writeFiles(dir, { paper: shares[0] });
  expect((await fetchFrom(addresses, { flags: ['--share', join(dir, 'paper')] })).bytes).toEqual(SECRET);
});

test('goes past a wrong password, a skipped daemon, a key that is no share, an old share and a repeated one', async () => {
  const [old] = await splitSecret(Buffer.from('the old secret'), 2, 3);
  const files = {
    wrong: shares[2],
    skipped: shares[2],
    plain: 'hunter2',
    old,
    one: `Share 1 (Ana):\n${shares[0]}\nKeep it safe.`,
    again: shares[0],
  };
  files.two = Buffer.from(`\ufeff${shares[1]}\r\n`, 'utf16le');
  const ids = Object.keys(files);
  const keys = Object.fromEntries(ids.map((id) => [id, keyConfig(id, { file: id })]));
  const { daemon } = await hostSite({ config: { keys }, files });
  const passwords = ids.map((id) => ({ wrong: 'not the password', skipped: '' })[id] ?? PASSWORD);
  const { bytes, stderr } = await fetchFrom(
    ids.map((id) => login(daemon.url, id)),
    { passwords },
  );

  expect(bytes).toEqual(SECRET);
  expect(stderr).toMatch(/wrong refused the user name or password.\n.*skipped was skipped.*\n.*plain is not a share/);
  expect(stderr).toMatch(/again repeats .*\/one/);
  expect(stderr).toMatch(/Recovered 10 bytes from \S+\/one, \S+\/two/);
  for (const secret of ['hunter2', PASSWORD, shares[0].slice(25, 45)]) expect(stderr).not.toContain(secret);
});

test("follows no redirect, gives up on a silent server, and keeps a server's words as text", async () => {
  const asked = [];
  const url = await standIn((request, response) => {
    asked.push(request.url);
    if (request.url === '/moved') response.writeHead(307, { location: '/elsewhere' }).end();
    if (request.url === '/rude') response.writeHead(500).end(JSON.stringify({ error: `\x1b[2J${PASSWORD}` }));
    if (request.url === '/page') response.end('<html>');
  });
  const addresses = ['moved', 'rude', 'page', 'silent'].map((route) => `${url}/${route}`);
  const { code, stderr } = await fetchFrom(addresses, { flags: ['--user', 'u', '--timeout', '4s'] });
  expect(code).toBe(1);
  expect(asked).toEqual(['/moved', '/rude', '/page', '/silent']);
  expect(stderr).toMatch(/never followed.\n.*\[2J\[secret\].\n.*HTTP 200.*\n.*no answer in time/);
  expect(stderr).not.toContain('\x1b');
});

test('asks nobody when an address or the passwords are unusable', async () => {
  let asked = 0;
  const url = await standIn((_, response) => response.end(`${asked++}`));
  for (const [second, passwords, message] of [
    [url.replace('//', '//u:hunter2@'), undefined, 'Address 2 holds a password'],
    [url, undefined, 'Address 2 has no user name'],
    [login(url), undefined, 'is given twice'],
    [login(url, 'other'), [PASSWORD], 'one line for each of the 2 addresses'],
  ]) {
    const { code, stderr } = await fetchFrom([login(url), second], { passwords });
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toContain('hunter2');
  }
  expect(asked).toBe(0);
});

test('takes plain HTTP for loopback only', () => {
  // Only parsed: nothing is connected to.
  for (const host of [
    'keys.example.org',
    '192.0.2.1',
    '[2001:db8::1]',
    'localhost.example.org',
    '127.0.0.1.example.org',
  ]) {
    expect(() => parseKeyHost(`http://u@${host}/k`, 'It')).toThrow(/is plain HTTP/);
    expect(parseKeyHost(`https://u%40x@${host}/k?format=raw`, 'It')).toEqual({ url: `https://${host}/k`, user: 'u@x' });
  }
  for (const host of ['localhost', '127.0.0.2:81', '[::1]']) {
    expect(parseKeyHost(`http://${host}/k`, 'It', 'u').url).toBe(`http://${host}/k`);
  }
  expect(() => parseKeyHost('ftp://u@localhost/k', 'It')).toThrow(/must look like/);
});

test('a --ca-file that is not PEM is refused, and does not fall back on the usual authorities', async () => {
  const dir = tempDir();
  writeFiles(dir, { 'ca.der': Buffer.from([0x30, 0x82, 0x01, 0xff]) });
  const address = login(await standIn((_, response) => response.end()));
  const result = await fetchFrom([address], { flags: ['--ca-file', join(dir, 'ca.der')] });
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('is not a PEM certificate') });
});
