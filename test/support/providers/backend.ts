// One backend by itself, for tests that need to choose the alert.
import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { readBackend } from '../../../src/config/backends-file.ts';
import { ConfigDocument } from '../../../src/config/document.ts';
import { ConfigError } from '../../../src/config/errors.ts';
import { providerOf } from '../../../src/notify/backends/index.ts';
import { HttpClient } from '../../../src/notify/transport/http.ts';
import { standIn } from './index.ts';

export const DENY_LINK = 'https://keys.example.org/deny/estate/_Zk-3__x_9QhT0vLw8uYbN2mC7aRe5sD1fGj4KpXo6i';
export const FACTS = `Key: estate\nSource: 192.0.2.7\nTime: 2031-01-01T00:00:00Z\nDeny: ${DENY_LINK}`;

/** Reads a section as the daemon does. `notes` is its memory, and `timeout` the deadline of each call. */
export function backendFor(
  section,
  { ca = undefined, notes = new Map(), timeout = 30_000, publicUrl = undefined } = {},
) {
  const document = new ConfigDocument('ntfy.yml', JSON.stringify({ it: section }));
  const backend = readBackend(document, 'it');
  if (document.errors.length > 0) throw new ConfigError(document.errors);
  const provider = providerOf(backend);
  const client = new HttpClient(ca);
  onTestFinished(() => client.close());
  const progress = new Map();
  const tools = (id) => {
    progress.set(id, progress.get(id) ?? new Map());
    const signal = AbortSignal.timeout(timeout);
    return { signal, ca, publicUrl, progress: progress.get(id), http: client.until(signal), memory: notes };
  };
  const usual = { title: 'Key released', message: 'The estate key', facts: FACTS, urgent: true };
  return {
    send: ({ id = randomUUID(), ...alert } = {}) => provider.send({ id, ...usual, ...alert }, tools(id)),
    probe: () => provider.probe(tools()),
  };
}

/** A stand-in, and a backend that points at it with `options` added. `last` is the newest stored message. */
export async function pair(type, options = {}) {
  const provider = await standIn(type);
  return { provider, last: () => provider.messages.at(-1), ...backendFor({ ...provider.section, ...options }) };
}

/** The error of a call that has to fail. */
export const failureOf = (call) =>
  call.then(
    (result) => Promise.reject(new Error(`It did not fail, but gave ${JSON.stringify(result)}`)),
    ({ reason, message, retryAfter }) => ({ reason, message, retryAfter }),
  );
