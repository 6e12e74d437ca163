// An ntfy server for the guest. It takes one token, and prints each message. Topic "slow" waits if /root/slow exists.
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

createServer(async (request, response) => {
  const reply = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  if (request.headers.authorization !== 'Bearer tk_guest_token') return reply(401, { error: 'unauthorized' });
  if (request.method !== 'POST') return reply(200, { username: 'daemon' });
  const message = await json(request);
  console.log(JSON.stringify(message));
  if (message.topic === 'slow' && existsSync('/root/slow')) await sleep(35_000);
  reply(200, { ...message, id: `m${Date.now()}`, event: 'message', expires: Math.floor(Date.now() / 1000) + 43_200 });
}).listen(2586, '127.0.0.1');
