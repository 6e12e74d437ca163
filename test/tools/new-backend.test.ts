// What setting up a mail or ntfy backend finds out by itself.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { detectMailTls } from '../../tools/setup/mail-tls.ts';
import { makeSite } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { makeCertificate } from '../support/providers/certificate.ts';
import { startSmtp } from '../support/providers/smtp.ts';
import { inTerminal } from '../support/terminal.ts';

const certificate = makeCertificate();
const optionsOf = (site, name) => loadConfig(site.file, { alsoUse: [name] }).backends.get(name).options;

async function mailServer(settings) {
  const server = await startSmtp({ authOptional: true, ...settings });
  onTestFinished(server.close);
  return server;
}

function addMail({ port }, ...more) {
  const options = ['smtp_server=127.0.0.1', `smtp_port=${port}`, 'from=k@example.org', 'to=a@example.org', ...more];
  return ['backend', 'add', 'mail', '--type', 'email', '--test', ...options.flatMap((one) => ['--set', one])];
}

test("a mail server's TLS is found from its greeting, even a late one", async () => {
  const late = { tls: certificate, onConnect: (_, done) => setTimeout(done, 1300) };
  const servers = await Promise.all(
    [{ tls: certificate, secure: true }, { tls: certificate }, late, {}].map(mailServer),
  );
  const found = await Promise.all(servers.map(({ port }) => detectMailTls('127.0.0.1', port)));
  expect(found.map(({ tls }) => tls)).toEqual(['implicit', 'starttls', 'starttls', 'none']);
});

test('a port that is no mail server, or is closed, is named as such', async () => {
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .resume()
      .end('SSH-2.0-OpenSSH\r\n'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  expect(await detectMailTls('127.0.0.1', port)).toEqual({ error: expect.stringContaining('SSH-2.0') });
  await once(server.close(), 'close');
  expect(await detectMailTls('127.0.0.1', port)).toEqual({ error: expect.stringContaining('was refused') });
});

test('a script gets implicit TLS on an unusual port, and a wrong tls option is named as the cause', async () => {
  const site = await makeSite({ files: { 'ca.pem': certificate.cert } });
  const server = await mailServer({ tls: certificate, secure: true });
  await json(site, addMail(server, 'ca_file=ca.pem'));
  expect(server.messages).toMatchObject([{ secure: true }]);
  const { code, stderr } = await site.cli(['backend', 'set', 'mail', 'tls=starttls', '--test']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('backend set mail tls=implicit')]);
  expect(stderr).not.toContain("provider's status");
});

test('a script never falls back to plain text', async () => {
  const [site, server] = [await makeSite(), await mailServer()];
  const { code, stderr } = await site.cli(addMail(server, 'username=daemon', 'password=123456'));
  expect([code, stderr]).toEqual([1, expect.stringContaining('offers no TLS')]);
  expect([optionsOf(site, 'mail').tls, server.logins]).toEqual([undefined, []]);
});

test('on a terminal, plain text is a choice that Enter does not make', async () => {
  const [site, plain, secure] = [await makeSite(), await mailServer(), await mailServer({ tls: certificate })];
  const terminal = inTerminal(['backend', 'add', 'mail', '--type', 'email', '--config', site.file]);
  for (const [question, keys] of [
    ['The mail server', '127.0.0.1\r'],
    ['Its port', `${plain.port}\r`],
    ['offers no TLS', '\r'],
    ['The mail server', '\r'],
    ['Its port', `${secure.port}\r`],
    ['username', '\r'],
    ['from', 'k@example.org\r'],
    ['to: ', 'a@example.org\r'],
    ['What should cards', 'Our mail\r'],
    ['Send a test alert', 'n'],
  ]) {
    await terminal.answer(question, keys);
  }
  expect((await terminal.end()).code).toBe(0);
  expect(optionsOf(site, 'mail')).toMatchObject({ smtp_port: secure.port, tls: 'starttls' });
});

test('a guessable topic on the public ntfy server gets a warning with a random one', async () => {
  const site = await makeSite();
  const add = (name, topic) => json(site, ['backend', 'add', name, '--type', 'ntfy', '--set', `topic=${topic}`]);
  const { warnings } = await add('weak', 'my-server-alerts-2024');
  const [, random] = /topic=(\S+)$/.exec(warnings[0]);
  expect((await add('strong', random)).warnings).toBeUndefined();
});
