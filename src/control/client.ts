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
/** For calls that wait for providers. It allows for three times the longest possible notifications.timeout. */
const NETWORK_TIMEOUT = 16 * MINUTE;

const ADVICE_IF_HUNG = 'Look at it with "systemctl status emergency-access", and restart it';
const UNREACHABLE = { code: 'daemon_unreachable' } as const;

function isSocket(path: string): boolean {
  try {
    return lstatSync(path).isSocket();
  } catch {
    return false;
  }
}

/** Undefined if nothing listens there, for example after a daemon was killed. */
export async function openSocket(path: string): Promise<Socket | undefined> {
  if (!isSocket(path)) return undefined;
  const { address, release } = socketAddress(path);
  try {
    const socket = connect(address);
    await once(socket, 'connect');
    return socket;
  } catch (error) {
    if (codeOf(error) === 'ECONNREFUSED' || codeOf(error) === 'ENOENT') return undefined;
    if (codeOf(error) === 'EACCES')
      throw new Failure(`Only root and the daemon's user can reach ${path}. Try sudo.`, UNREACHABLE);
    throw new Failure(`The daemon does not answer at ${path} (${codeOf(error)}). ${ADVICE_IF_HUNG}.`, UNREACHABLE);
  } finally {
    release();
  }
}

/** A connection to a running daemon. It can be used for one call. */
export class ControlClient {
  /** The path of the main config, as the daemon was given it. */
  config = '';
  private readonly lines: AsyncIterator<string>;

  private constructor(private readonly socket: Socket) {
    this.lines = createInterface(socket)
      .on('error', () => {})
      [Symbol.asyncIterator]();
  }

  /** Undefined if no daemon listens at any of the paths. Throws a Failure if one listens but does not answer. */
  static async find(paths: string[]): Promise<ControlClient | undefined> {
    for (const path of paths) {
      const socket = await openSocket(path);
      if (!socket) continue;
      const client = new ControlClient(socket);
      const timeoutMessage = `The daemon is running, but does not answer at ${path}, so nothing was done. ${ADVICE_IF_HUNG}.`;
      client.config = (await client.read<Greeting>(GREETING_TIMEOUT, timeoutMessage)).config;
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
      `The daemon gave no answer, and may or may not have acted. ${ADVICE_IF_HUNG}.`,
    );
    this.close();
    if ('error' in answer) {
      throw answer.code
        ? new Refusal(answer.code, answer.error)
        : new Failure(answer.error, { code: answer.failureCode });
    }
    return answer.result as Awaited<ReturnType<DaemonCommands[Name]>>;
  }

  close(): void {
    this.socket.destroy();
  }

  private async read<T>(timeout: number, timeoutMessage: string): Promise<T> {
    const timer = setTimeout(() => this.socket.destroy(new Error('timeout')), timeout);
    try {
      return JSON.parse((await this.lines.next()).value) as T;
    } catch {
      this.close();
      throw new Failure(timeoutMessage, UNREACHABLE);
    } finally {
      clearTimeout(timer);
    }
  }
}
