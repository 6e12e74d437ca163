import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { backendFor, failureOf } from '../../support/providers/backend.ts';
import { makeCertificate } from '../../support/providers/certificate.ts';
import { standIn } from '../../support/providers/index.ts';

const tls = makeCertificate();

test.each([
  ['ntfy', {}],
  ['email', {}],
  ['email', { secure: true }],
])('%s %j sends nothing to a server whose certificate is wrong', async (type, settings) => {
  const expired = makeCertificate({ expired: true });
  const misnamed = makeCertificate({ addresses: [] });
  const cases = [
    [tls, undefined, /not trusted.*ca_file/],
    [tls, makeCertificate().cert, /not trusted/],
    [expired, expired.cert, /out of date/],
    [misnamed, misnamed.cert, /another name/],
  ];
  for (const [served, ca, words] of cases) {
    const provider = await standIn(type, { tls: served, ...settings });
    const failure = await failureOf(backendFor(provider.section, { ca }).send());
    expect(failure).toEqual({ reason: 'certificate', message: expect.stringMatching(words), retryAfter: undefined });
    expect(provider.requests ?? provider.logins).toEqual([]);
  }
});

test.each([{}, { secure: true }])('mail and its login are encrypted with %j', async (settings) => {
  const provider = await standIn('email', { tls, ...settings });
  await backendFor(provider.section, { ca: tls.cert }).send();
  expect([...provider.logins, ...provider.messages].map(({ secure }) => secure)).toEqual([true, true]);
});

test('mail does not go on in clear text where STARTTLS is not offered', async () => {
  const provider = await standIn('email');
  const failure = await failureOf(backendFor({ ...provider.section, tls: undefined }).send());
  expect(failure.message).toMatch(/refused STARTTLS.*tls: none/);
  expect(provider.logins).toEqual([]);
});

test('mail does not skip a login that the server does not offer', async () => {
  const provider = await standIn('email', { disabledCommands: ['AUTH', 'STARTTLS'] });
  expect((await failureOf(backendFor(provider.section).send())).reason).toBe('login');
  await backendFor({ ...provider.section, username: undefined, password: undefined }).send();
  expect(provider.messages).toHaveLength(1);
});

test('implicit TLS towards a STARTTLS port names the mismatch', async () => {
  const provider = await standIn('email', { tls });
  const failure = await failureOf(backendFor({ ...provider.section, tls: 'implicit' }).send());
  expect(failure).toMatchObject({
    message: expect.stringMatching(/tls: starttls, not implicit/),
    retryAfter: undefined,
  });
});

test('STARTTLS towards an implicit port names the mismatch', async () => {
  const provider = await standIn('email', { tls, secure: true });
  const failure = await failureOf(backendFor({ ...provider.section, tls: undefined }, { timeout: 1500 }).send());
  expect(failure.message).toMatch(/no greeting.*tls: implicit, not starttls/);
});

test('https towards a plain port says so', async () => {
  const { section, url } = await standIn('ntfy');
  const failure = await failureOf(backendFor({ ...section, url: url.replace('http', 'https') }).send());
  expect(failure.message).toMatch(/does not speak TLS/);
});

test('a handshake that hangs ends at the deadline', async () => {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const section = { backend: 'ntfy', url: `https://127.0.0.1:${server.address().port}`, topic: 'a' };
  const failure = await failureOf(backendFor(section, { timeout: 300 }).send());
  expect(failure).toMatchObject({ reason: 'timeout', message: expect.stringContaining('(ETIMEDOUT)') });
});
