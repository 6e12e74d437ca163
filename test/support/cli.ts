import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/tools/main.js');

/** The environment of a child, without whatever could lead it to a real config, state, proxy or supervisor. */
export function cleanEnv(extra = {}) {
  const outside =
    /^(EMERGENCY_CONFIG|STATE_DIRECTORY|CREDENTIALS_DIRECTORY|FORCE_COLOR|NOTIFY_SOCKET|NODE_EXTRA_CA_CERTS|(https?|no|all)_proxy)$/i;
  const kept = Object.entries(process.env).filter(([name]) => !outside.test(name));
  return { ...Object.fromEntries(kept), EMERGENCY_CONFIG: '/nonexistent/config.yaml', ...extra };
}

/** A folder that lasts as long as the test. */
export function tempDir() {
  const dir = mkdtempSync(join(tmpdir(), 'emergency-access-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** Runs any program to its end. `bytes` is stdout, undecoded. */
export function exec(program, args, { input = '', env = {}, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { env: cleanEnv(env), timeout: 120_000, ...options });
    const [out, err] = [[], []];
    child.stdout.on('data', (chunk) => out.push(chunk));
    child.stderr.on('data', (chunk) => err.push(chunk));
    child.stdin.on('error', () => {}).end(input);
    child.on('error', reject).on('close', (code) => {
      const bytes = Buffer.concat(out);
      resolve({ code, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() });
    });
  });
}

/** Runs the built `emergency-access`. */
export const cli = (args, options) => exec(process.execPath, [MAIN, ...args], options);

/** The same where nobody reads its output, as after `2>&1 | head`. Resolves with the exit status. */
export async function cliUnread(args, input = '') {
  const child = spawn(process.execPath, [MAIN, ...args], { env: cleanEnv(), timeout: 60_000, killSignal: 'SIGKILL' });
  child.stdout.destroy();
  child.stderr.destroy();
  child.stdin.on('error', () => {}).end(input);
  return (await once(child, 'exit'))[0];
}
