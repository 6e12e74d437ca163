// The listening socket, with limits on the connections, requests and headers that clients can keep open.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, Failure, messageOf } from '../util/errors.ts';
import { MINUTE, SECOND } from '../util/time.ts';

export type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

const MAX_CONNECTIONS = 2048;
const MAX_PIPELINED = 4;
const LIMITS = {
  maxHeaderSize: 16 * 1024,
  headersTimeout: 10 * SECOND,
  requestTimeout: 15 * SECOND,
  keepAliveTimeout: 5 * SECOND,
  connectionsCheckingInterval: SECOND,
};

export class HttpServer {
  private readonly server: Server;
  /** Connections without a correct login, oldest first. When there are too many, the oldest is closed. */
  private readonly unauthenticated = new Set<Socket>();
  /** The number of unanswered requests on each connection. */
  private readonly pipelined = new WeakMap<Socket, number>();
  private running = 0;

  constructor(handler: Handler) {
    this.server = createServer(LIMITS, (request, response) => {
      const { socket } = request;
      if (this.countRequests(socket, 1) > MAX_PIPELINED || !this.server.listening) return this.drop(socket);
      this.running++;
      void handler(request, response).finally(() => {
        this.running--;
        this.countRequests(socket, -1);
      });
    });
    // This ends a client that never reads its answer. It is longer than any notifications.timeout.
    this.server.timeout = 6 * MINUTE;
    this.server.on('connection', (socket) => {
      this.unauthenticated.add(socket);
      socket.once('close', () => this.unauthenticated.delete(socket));
      const [oldest] = this.unauthenticated;
      if (oldest && this.unauthenticated.size > MAX_CONNECTIONS) this.drop(oldest);
    });
  }

  /** Returns the address, as a URL. */
  async listen(host: string, port: number): Promise<string> {
    try {
      await once(this.server.listen({ host, port, backlog: MAX_CONNECTIONS }), 'listening');
    } catch (error) {
      const reason = codeOf(error) === 'EADDRINUSE' ? 'it is in use. Is the daemon running already?' : messageOf(error);
      throw new Failure(`Cannot listen on ${host}:${port}: ${reason}`);
    }
    // Later errors, such as running out of file descriptors, are temporary and must not end the daemon.
    this.server.on('error', () => {});
    const bound = this.server.address() as AddressInfo;
    return `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`;
  }

  /** From now on, a flood of other connections cannot close this one. */
  markAuthenticated(socket: Socket): void {
    this.unauthenticated.delete(socket);
  }

  /** Stops accepting requests, and lets those in progress finish. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    while (this.running > 0) await sleep(20);
    for (const socket of this.unauthenticated) socket.destroySoon();
    this.server.closeIdleConnections();
    await Promise.race([closed, sleep(2 * SECOND, undefined, { ref: false })]);
    this.server.closeAllConnections();
  }

  private countRequests(socket: Socket, change: number): number {
    const count = (this.pipelined.get(socket) ?? 0) + change;
    this.pipelined.set(socket, count);
    return count;
  }

  private drop(socket: Socket): void {
    this.unauthenticated.delete(socket);
    socket.destroy();
  }
}
