// What every real server needs: its package, a port, and a process that is waited for and ended.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { cleanEnv, exec } from '../../support/cli.ts';

/** Runs a program that has to succeed, and gives all that it printed. */
export async function run(program, args, options = {}) {
  const { code, stdout, stderr } = await exec(program, args, options);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return { stdout, stderr };
}

/** The folder that holds the unpacked Debian packages. They are fetched the first time. */
export async function debian(suite, packages, env = {}) {
  const script = fileURLToPath(new URL('debian.sh', import.meta.url));
  const { stdout } = await run('sh', [script, suite, ...packages], {
    env: { ...process.env, ...env },
    timeout: 590_000,
  });
  return stdout.trim();
}

/** Starts a program and waits until it listens on `port`. Resolves with a function that ends it. */
export async function startServer(program, args, port) {
  const child = spawn(program, args, { env: cleanEnv(), stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const stop = async () => {
    child.kill();
    await closed;
  };
  for (let tries = 0; tries < 1800 && child.exitCode === null; tries++) {
    const socket = connect(port, '127.0.0.1');
    const up = await once(socket, 'connect').catch(() => false);
    socket.destroy();
    if (up) return stop;
    await sleep(100);
  }
  await stop();
  throw new Error(`${program} did not start:\n${output}`);
}
