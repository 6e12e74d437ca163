import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

export interface Message {
  topic: string;
  title?: string;
  message?: string;
}

export interface Inbox {
  url: string;
  close(): void;
}

/** As much of an ntfy server as the daemon talks to, on loopback. It answers 503 to messages for the topic `down`. */
export async function startInbox(onMessage: (message: Message) => void): Promise<Inbox> {
  const answer = async (request: IncomingMessage): Promise<[status: number, body: object]> => {
    if (request.method !== 'POST') return [200, { username: '*', role: 'anonymous' }];
    const message = (await json(request)) as Message;
    if (message.topic === 'down') return [503, { http: 503, error: 'this backend is down, for the demo' }];
    onMessage(message);
    const time = Math.floor(Date.now() / 1000);
    return [200, { ...message, id: randomBytes(6).toString('hex'), time, expires: time + 43_200, event: 'message' }];
  };
  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request).catch(() => [400, { http: 400, error: 'not JSON' }] as const);
    response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return { url: `http://127.0.0.1:${port}`, close: () => server.close().closeAllConnections() };
}
