// The one way out to an HTTP provider: no redirects, a bounded reply, and failures sorted by cause.
import type { Dispatcher } from 'undici';
import { codeOf, messageOf } from '../errors.ts';
import { NotConfirmed } from './backend.ts';

const MAX_REPLY_BYTES = 1024 * 1024;

export interface Request {
  headers?: Record<string, string>;
  json?: unknown;
}

export interface Reply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

/** Resolves with any complete reply, whatever its status. Otherwise throws NotConfirmed. */
export type Http = (method: 'GET' | 'POST' | 'PUT', url: string, request?: Request) => Promise<Reply>;

/** Holds the connections of one backend. It honours HTTPS_PROXY, HTTP_PROXY and NO_PROXY. */
export class HttpClient {
  private agent?: Promise<Dispatcher>;

  constructor(private readonly ca?: string) {}

  /** Requests that end when `signal` aborts. */
  until(signal: AbortSignal): Http {
    return async (method, url, { headers, json } = {}) => {
      const tls = { ca: this.ca };
      this.agent ??= import('undici').then((undici) => new undici.EnvHttpProxyAgent({ connect: tls, requestTls: tls }));
      const { origin, pathname, search } = new URL(url);
      try {
        const reply = await (await this.agent).request({
          origin,
          path: pathname + search,
          method,
          signal,
          headers: json === undefined ? headers : { 'content-type': 'application/json', ...headers },
          body: JSON.stringify(json),
        });
        const chunks: Buffer[] = [];
        let size = 0;
        for await (const chunk of reply.body as AsyncIterable<Buffer>) {
          size += chunk.length;
          if (size > MAX_REPLY_BYTES) throw new NotConfirmed('server', 'the reply is larger than 1 MiB');
          chunks.push(chunk);
        }
        return { status: reply.statusCode, headers: reply.headers, text: Buffer.concat(chunks).toString() };
      } catch (error) {
        if (error instanceof NotConfirmed) throw error;
        throw new NotConfirmed('connection', codeOf(error) ?? messageOf(error), 0);
      }
    };
  }

  async close(): Promise<void> {
    await (await this.agent)?.close();
  }
}
