// The one way out to an HTTP provider: no redirects, a bounded reply, and failures sorted by cause.
import { setFlagsFromString } from 'node:v8';
import type { Dispatcher } from 'undici';
import { basicLoginOf } from './basic-login.ts';
import { connectOptions } from './connect.ts';
import { beforeDeadline, networkFailure } from './network-errors.ts';
import { ReplyTooLarge } from './not-confirmed.ts';
import { proxyFor } from './proxy.ts';
import { parseJson, type Reply } from './reply.ts';

const MAX_REPLY_BYTES = 1024 * 1024;

export interface Request {
  headers?: Record<string, string>;
  json?: unknown;
  /** In place of `json`. */
  form?: Record<string, string>;
  /** For a provider that allows only so many at once. Further requests wait their turn. */
  connections?: number;
}

type Method = 'GET' | 'POST' | 'PUT';

/**
 * Resolves with any complete reply, whatever its status. Otherwise throws NotConfirmed. A login in `url` is sent as
 * Basic authentication, unless the request has an Authorization header.
 */
export type Http = (method: Method, url: string, request?: Request) => Promise<Reply>;

/** Holds connections to providers. With `ca`, it trusts those authorities and no others. */
export class HttpClient {
  private agents = new Map<string, Dispatcher>();
  private readonly running = new Set<Promise<Reply>>();

  constructor(private readonly ca?: string) {}

  /** Requests that end when `signal` aborts. */
  until(signal: AbortSignal): Http {
    return async (method, address, request = {}) => {
      const url = new URL(address);
      const proxy = proxyFor(url);
      // undici heeds the signal only once it is connected.
      const reply = beforeDeadline(signal, this.exchange(method, url, proxy, request, signal));
      this.running.add(reply);
      try {
        return await reply;
      } catch (error) {
        throw networkFailure(error, proxy ? `${url.host} through the proxy ${proxy.host}` : url.host);
      } finally {
        this.running.delete(reply);
      }
    };
  }

  /** Lets running requests end, then drops every connection. */
  async close(): Promise<void> {
    while (this.running.size > 0) await Promise.allSettled(this.running);
    const agents = [...this.agents.values()];
    this.agents = new Map();
    await Promise.all(agents.map((agent) => agent.destroy()));
  }

  private async exchange(
    method: Method,
    url: URL,
    proxy: URL | undefined,
    { headers, json, form, connections }: Request,
    signal: AbortSignal,
  ): Promise<Reply> {
    const agent = await this.agent(url, proxy, connections);
    const [type, body] = form
      ? ['application/x-www-form-urlencoded', String(new URLSearchParams(form))]
      : [json === undefined ? undefined : 'application/json', JSON.stringify(json)];
    const reply = await agent.request({
      origin: url.origin,
      path: url.pathname + url.search,
      method,
      signal,
      headers: { 'user-agent': 'emergency-access', 'content-type': type, authorization: basicLoginOf(url), ...headers },
      body,
    });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of reply.body as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_REPLY_BYTES) throw new ReplyTooLarge('server', `the reply of ${url.host} is larger than 1 MiB`);
      chunks.push(chunk);
    }
    const text = Buffer.concat(chunks).toString();
    return { status: reply.statusCode, headers: reply.headers, text, json: parseJson(text) };
  }

  private async agent(url: URL, proxy: URL | undefined, connections: number | undefined): Promise<Dispatcher> {
    const { Agent, ProxyAgent } = await import('undici');
    // Or V8 spends 0.2 s of CPU on optimising undici's parser, which reads a few short replies an hour.
    setFlagsFromString('--no-wasm-tier-up --no-wasm-dynamic-tiering');
    const connect = connectOptions(url.protocol === 'https:', this.ca);
    const name = `${url.protocol} ${proxy} ${connections}`;
    const agent =
      this.agents.get(name) ??
      (proxy
        ? new ProxyAgent({
            uri: proxy.origin,
            token: basicLoginOf(proxy),
            proxyTls: connectOptions(proxy.protocol === 'https:'),
            requestTls: connect,
            proxyTunnel: false,
            connections,
          })
        : new Agent({ connect, connections }));
    this.agents.set(name, agent);
    return agent;
  }
}
