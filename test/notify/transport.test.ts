import { spawn } from 'node:child_process';
import dns from 'node:dns';
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { HttpClient } from '../../src/notify/transport/http.ts';
import { backendFor, failureOf } from '../support/providers/backend.ts';
import { standIn } from '../support/providers/index.ts';

test.each([
  ['ana:p%40ss%3Aw%C3%B6rd', 'ana:p@ss:wörd'],
  ['ana:100%', 'ana:100%'],
  ['ana', 'ana:'],
  [':planted', ':planted'],
])('the login %s in an address is sent as Basic authentication, and is in no message', async (written, meant) => {
  const server = await standIn('gotify');
  const client = new HttpClient();
  onTestFinished(() => client.close());
  const http = client.until(AbortSignal.timeout(30_000));
  const address = server.url.replace('//', `//${written}@`);
  await http('GET', address);
  await http('GET', address, { headers: { authorization: 'Bearer own' } });
  await http('GET', server.url);
  const sent = server.requests.map(({ headers }) => headers.authorization);
  expect(sent).toEqual([`Basic ${Buffer.from(meant).toString('base64')}`, 'Bearer own', undefined]);
  await server.close();
  expect((await failureOf(http('GET', address))).message).toMatch(/^127\.0\.0\.1:\d+: the connection/);
});

/** Forwards to the port in its argument, but accepts nothing until a line comes in. Its queue holds two. */
const LATE_LISTENER = `
  const net = require('node:net'), fs = require('node:fs');
  const server = net.createServer((socket) => {
    const onward = net.connect(process.argv[1], '127.0.0.1').on('error', () => {});
    socket.on('error', () => {}).pipe(onward).pipe(socket);
  });
  server.listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
    fs.writeSync(1, String(server.address().port));
    fs.readSync(0, Buffer.alloc(1));
  });`;

test.each(['ntfy', 'email'])('%s reaches a name whose only working address takes a second to connect', async (type) => {
  const provider = await standIn(type);
  const child = spawn(process.execPath, ['-e', LATE_LISTENER, String(provider.port)]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const port = Number(String(await once(child.stdout, 'data')));
  // With the queue full, the next connection's first packet is dropped, and sent again after a second.
  for (let i = 0; i < 2; i++) {
    const socket = connect(port, '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    await once(socket, 'connect');
  }
  const lookup = vi.spyOn(dns, 'lookup').mockImplementation((_name, _options, done) => {
    setTimeout(() => child.stdin.write('\n'), 100);
    const addresses = ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 }));
    process.nextTick(done, null, addresses);
  });
  onTestFinished(() => lookup.mockRestore());
  const place = type === 'email' ? { smtp_server: 'two.test', smtp_port: port } : { url: `http://two.test:${port}` };
  vi.stubEnv('no_proxy', '*');
  onTestFinished(() => void vi.unstubAllEnvs());
  await backendFor({ ...provider.section, ...place }).send();
  expect(provider.messages).toHaveLength(1);
});
