// The program's only HTTP client. It follows no redirects, limits the size of a reply, and classifies failures.
import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { basicLoginOf } from './basic-login.ts';
import { connectOptions } from './connect.ts';
import { beforeDeadline, networkFailure } from './network-errors.ts';
import { ReplyTooLarge } from './not-confirmed.ts';
import { proxyFor } from './proxy.ts';
import { parseJson, type Reply } from './reply.ts';

const MIB = 1024 * 1024;

export interface Request {
  headers?: Record<string, string>;
  json?: unknown;
  /** A form to send instead of `json`. */
  form?: Record<string, string>;
  /** For a provider that limits concurrent connections. Further requests are queued. */
  connections?: number;
  /** The largest reply to accept, in MiB. Default: 1. */
  maxReplyMiB?: number;
}

export interface ClientOptions {
  /** The option or flag that errors suggest for a private CA. Default: `ca_file`. */
  caOption?: string;
  /** Ignores HTTP_PROXY and HTTPS_PROXY. */
  direct?: boolean;
  /** Called with each new connection that does not go through a proxy. */
  onConnect?(socket: Socket): void;
}

type Method = 'GET' | 'POST' | 'PUT';

/**
 * Resolves with any complete reply, whatever its status. Otherwise it throws NotConfirmed, whose message names the
 * host but not the rest of the URL. A login in `url` is sent as Basic authentication, unless the request has its own
 * Authorization header.
 */
export type Http = (method: Method, url: string, request?: Request) => Promise<Reply>;

/** Makes one request on a new connection, as `Http` describes, and closes the connection. */
export async function requestOnce(
  method: Method,
  url: string,
  options: Request & ClientOptions & { signal: AbortSignal; ca?: string },
): Promise<Reply> {
  const client = new HttpClient(options.ca, options);
  try {
    return await client.until(options.signal)(method, url, options);
  } finally {
    await client.close();
  }
}

/** Keeps connections open between requests. With `ca`, it trusts only the CAs in that PEM text. */
export class HttpClient {
  private agents = new Map<string, Dispatcher>();
  private readonly running = new Set<Promise<Reply>>();

  constructor(
    private readonly ca?: string,
    private readonly options: ClientOptions = {},
  ) {}

  /** Returns a function whose requests end when `signal` aborts. */
  until(signal: AbortSignal): Http {
    return async (method, address, request = {}) => {
      const url = new URL(address);
      const proxy = this.options.direct ? undefined : proxyFor(url);
      // undici ignores the signal until it has connected.
      const reply = beforeDeadline(signal, this.exchange(method, url, proxy, request, signal));
      this.running.add(reply);
      try {
        return await reply;
      } catch (error) {
        const server = proxy ? `${url.host} through the proxy ${proxy.host}` : url.host;
        throw networkFailure(error, server, { caOption: this.options.caOption });
      } finally {
        this.running.delete(reply);
      }
    };
  }

  /** Waits for running requests, then closes every connection. */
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
    { headers, json, form, connections, maxReplyMiB = 1 }: Request,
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
      headersTimeout: 0, // The signal is the only deadline.
      headers: { 'user-agent': 'emergency-access', 'content-type': type, authorization: basicLoginOf(url), ...headers },
      body,
    });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of reply.body as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxReplyMiB * MIB) {
        throw new ReplyTooLarge('server', `the reply of ${url.host} is larger than ${maxReplyMiB} MiB`);
      }
      chunks.push(chunk);
    }
    const text = Buffer.concat(chunks).toString();
    return { status: reply.statusCode, headers: reply.headers, text, json: parseJson(text) };
  }

  private async agent(url: URL, proxy: URL | undefined, connections: number | undefined): Promise<Dispatcher> {
    const { Agent, ProxyAgent, buildConnector } = await import('undici');
    const name = `${url.protocol} ${proxy} ${connections}`;
    let agent = this.agents.get(name);
    if (agent) return agent;
    const settings = connectOptions(url.protocol === 'https:', this.ca);
    if (proxy) {
      agent = new ProxyAgent({
        uri: proxy.origin,
        token: basicLoginOf(proxy),
        proxyTls: connectOptions(proxy.protocol === 'https:'),
        requestTls: settings,
        proxyTunnel: false,
        connections,
      });
    } else {
      const connector = buildConnector(settings);
      const connect: typeof connector = (target, done) =>
        connector(target, (...result) => {
          if (result[1]) this.options.onConnect?.(result[1]);
          done(...result);
        });
      agent = new Agent({ connect, connections });
    }
    this.agents.set(name, agent);
    return agent;
  }
}
