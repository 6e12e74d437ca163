import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';

/**
 * An ntfy server for tests of everything but the backends themselves. Each topic stands for one backend.
 * `modes[topic]` is an HTTP status to fail with, 'hang', 'reset', or a function whose result the reply waits for.
 */
export async function startInbox() {
  const messages = [];
  const modes = {};
  const remaining = {};
  const hookErrors = [];
  const server = createServer(async (request, response) => {
    const body = request.method === 'POST' ? JSON.parse(await text(request).catch(() => '{}')) : undefined;
    // A probe names no topic, so each backend's token does.
    const topic = body?.topic ?? request.headers.authorization?.replace('Bearer tk_secret_', '');
    const mode = modes[topic];
    const reply = (status, json) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));
    if (mode === 'hang') return;
    if (mode === 'reset') return request.socket.destroy();
    if (typeof mode === 'number') return reply(mode, { code: mode * 100 + 1, http: mode, error: 'refused' });
    if (!body)
      return reply(200, {
        username: topic,
        role: 'user',
        limits: { messages: 250, messages_expiry_duration: 43_200 },
        stats: { messages_remaining: remaining[topic] ?? 250 },
      });
    const time = Math.floor(Date.now() / 1000);
    const message = { id: `m${messages.length}`, time, expires: time + 43_200, event: 'message', ...body };
    messages.push(message);
    try {
      await mode?.(message);
      reply(200, message);
    } catch (error) {
      hookErrors.push(error);
      request.socket.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
    // The end of a test kills its daemon, which cuts off whatever a function was still asking of it.
    expect(hookErrors.filter(({ code }) => code !== 'ECONNRESET' && code !== 'ECONNREFUSED')).toEqual([]);
  });
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    url,
    messages,
    modes,
    /** The quota that a probe of a topic reports. */
    remaining,
    /** All but the one message that every first start sends. */
    news: () => messages.filter(({ title }) => title !== 'A new audit log was started'),
    /** The messages of one topic, or those of them whose title or text matches. */
    to: (topic, pattern = /./) => messages.filter((m) => m.topic === topic && pattern.test(`${m.title}\n${m.message}`)),
    /** Sections for a backends file. */
    backends: (...topics) =>
      Object.fromEntries(
        topics.map((topic) => [topic, { backend: 'ntfy', url, topic, token: `tk_secret_${topic}`, priority: 5 }]),
      ),
  };
}
