import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { Context } from '../config/context.ts';
import { RUNTIME_DIR } from '../config/paths.ts';
import { defaultStateDir } from '../config/state-dir.ts';
import { Failure, messageOf } from '../util/errors.ts';
import { Refusal } from '../util/refusal.ts';
import { MINUTE } from '../util/time.ts';
import { openSocket } from './client.ts';
import type { DaemonCommands } from './commands.ts';
import { type Answer, type Call, type Greeting, socketAddress, socketPaths } from './protocol.ts';

/** A client sends its call right after the greeting, so a quiet connection can be closed. */
const IDLE_TIMEOUT = MINUTE;

/** Answers commands on a Unix socket that only root and the daemon's own user can open. */
export class ControlServer {
  private readonly server: Server = createServer((socket) => this.serve(socket));
  private readonly answering = new Set<Promise<unknown>>();
  private releaseAddress?: () => void;

  constructor(
    private readonly context: Context,
    private readonly commands: DaemonCommands,
  ) {}

  /** Listens at the first usable path. Throws a Failure if another daemon listens at any of them. */
  async listen(): Promise<void> {
    const { store, log, config } = this.context;
    const paths = socketPaths(config().file, store.db.dir);
    for (const path of paths) {
      const other = await openSocket(path);
      other?.destroy();
      if (other) throw new Failure(`Another daemon is running on ${config().file}. Stop it first.`);
    }
    for (const path of paths) {
      if (!(await this.listenAt(path))) continue;
      this.server.on('error', () => {}); // These are temporary, such as running out of file descriptors.
      store.bestEffort('store').set('socket', path);
      if (!socketPaths(config().file, defaultStateDir(config().file)).includes(path)) {
        log.warn(
          `Commands cannot find the daemon while the config is broken, since its socket is in files.state_dir. Let the daemon write to ${RUNTIME_DIR}`,
        );
      }
      return;
    }
    log.error(
      `Commands cannot reach the daemon: it cannot create its socket in ${RUNTIME_DIR}, the config's folder or the state folder`,
    );
  }

  /** Waits for running calls to finish. */
  async close(): Promise<void> {
    this.server.close();
    await Promise.all(this.answering);
    this.releaseAddress?.();
  }

  private async listenAt(path: string): Promise<boolean> {
    try {
      rmSync(path, { force: true });
      const { address, release } = socketAddress(path);
      this.releaseAddress?.();
      this.releaseAddress = release;
      // `listen` creates the socket synchronously, so with this umask it is never open to others.
      const umask = process.umask(0o177);
      this.server.listen(address);
      process.umask(umask);
      await once(this.server, 'listening');
      return true;
    } catch {
      return false;
    }
  }

  private serve(socket: Socket): void {
    socket.on('error', () => {}).setTimeout(IDLE_TIMEOUT, () => socket.destroy());
    socket.write(`${JSON.stringify({ config: this.context.config().file } satisfies Greeting)}\n`);
    createInterface(socket)
      .on('error', () => {})
      .once('line', (line) => {
        if (!this.server.listening) return void socket.destroy();
        socket.setTimeout(0);
        const answered: Promise<unknown> = this.answer(line)
          .then((answer) => socket.end(`${JSON.stringify(answer)}\n`))
          .finally(() => this.answering.delete(answered));
        this.answering.add(answered);
      });
  }

  private async answer(line: string): Promise<Answer> {
    try {
      const { command, args } = JSON.parse(line) as Call;
      if (!Object.hasOwn(this.commands, command))
        throw new Failure('The daemon does not know this command. After an upgrade, restart it.');
      const run = this.commands[command as keyof DaemonCommands] as (...args: unknown[]) => unknown;
      return { result: await run(...args) };
    } catch (error) {
      if (error instanceof Refusal) return { error: error.message, code: error.code };
      if (error instanceof Failure) return { error: error.message, failureCode: error.failureCode };
      this.context.log.error({ err: error }, `Unexpected error: ${messageOf(error)}`);
      return { error: messageOf(error) };
    }
  }
}
