import { once } from 'node:events';
import { lstatSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { codeOf, Failure } from '../util/errors.ts';
import { Refusal } from '../util/refusal.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import type { DaemonCommands } from './commands.ts';
import { type Answer, type Call, type Greeting, socketAddress } from './protocol.ts';

const GREETING_TIMEOUT = 10 * SECOND;
const ANSWER_TIMEOUT = MINUTE;
/** For the calls that wait for providers: a few rounds of the longest notifications.timeout. */
const NETWORK_TIMEOUT = 16 * MINUTE;

const HANGS = 'Look at it with "systemctl status emergency-access", and restart it';

function exists(path: string): boolean {
  try {
    return lstatSync(path).isSocket();
  } catch {
    return false;
  }
}

/** Undefined where nothing listens, as after a daemon was killed. */
export async function openSocket(path: string): Promise<Socket | undefined> {
  if (!exists(path)) return undefined;
  const { address, release } = socketAddress(path);
  try {
    const socket = connect(address);
    await once(socket, 'connect');
    return socket;
  } catch (error) {
    if (codeOf(error) === 'ECONNREFUSED' || codeOf(error) === 'ENOENT') return undefined;
    if (codeOf(error) === 'EACCES') throw new Failure(`Only root and the daemon's user can reach ${path}. Try sudo.`);
    throw new Failure(`The daemon does not answer at ${path} (${codeOf(error)}). ${HANGS}.`);
  } finally {
    release();
  }
}

/** One connection to a running daemon, good for one call. */
export class ControlClient {
  /** The main config, as the daemon was given it. */
  config = '';
  private readonly lines: AsyncIterator<string>;

  private constructor(private readonly socket: Socket) {
    this.lines = createInterface(socket)
      .on('error', () => {})
      [Symbol.asyncIterator]();
  }

  /** Undefined if no daemon listens at any of the paths. Throws a Failure if one does, and is silent. */
  static async find(paths: string[]): Promise<ControlClient | undefined> {
    for (const path of paths) {
      const socket = await openSocket(path);
      if (!socket) continue;
      const client = new ControlClient(socket);
      const silent = `The daemon is running, but does not answer at ${path}, so it was not asked. ${HANGS}.`;
      client.config = (await client.read<Greeting>(GREETING_TIMEOUT, silent)).config;
      return client;
    }
    return undefined;
  }

  async call<Name extends keyof DaemonCommands>(
    command: Name,
    ...args: Parameters<DaemonCommands[Name]>
  ): Promise<Awaited<ReturnType<DaemonCommands[Name]>>> {
    this.socket.write(`${JSON.stringify({ command, args } satisfies Call)}\n`);
    const timeout = command === 'check' || command === 'drill' ? NETWORK_TIMEOUT : ANSWER_TIMEOUT;
    const answer = await this.read<Answer>(
      timeout,
      `The daemon gave no answer, and may or may not have acted. ${HANGS}.`,
    );
    this.close();
    if ('error' in answer) throw answer.code ? new Refusal(answer.code, answer.error) : new Failure(answer.error);
    return answer.result as Awaited<ReturnType<DaemonCommands[Name]>>;
  }

  close(): void {
    this.socket.destroy();
  }

  private async read<T>(timeout: number, silent: string): Promise<T> {
    const timer = setTimeout(() => this.socket.destroy(new Error('timeout')), timeout);
    try {
      return JSON.parse((await this.lines.next()).value) as T;
    } catch {
      this.close();
      throw new Failure(silent);
    } finally {
      clearTimeout(timer);
    }
  }
}
