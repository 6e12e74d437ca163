import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../support/proxy.ts';
import { debian, run, startServer } from './servers.ts';

/**
 * Starts Debian's ntfy on loopback, closed to strangers. `user` may write to every topic, and `token` is one of
 * its tokens. `settings` are added to server.yml. Call `stop` at the end.
 */
export async function startNtfy(settings = {}) {
  const program = join(await debian('trixie', ['ntfy']), 'usr/bin/ntfy');
  const dir = mkdtempSync(join(tmpdir(), 'emergency-access-ntfy-'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const config = join(dir, 'server.yml');
  writeFileSync(
    config,
    JSON.stringify({
      'base-url': url,
      'listen-http': `127.0.0.1:${port}`,
      'auth-file': join(dir, 'users.db'),
      'auth-default-access': 'deny-all',
      'attachment-cache-dir': join(dir, 'attachments'),
      'visitor-request-limit-burst': 100_000,
      ...settings,
    }),
  );
  const end = await startServer(program, ['serve', '--config', config], port);

  const [user, password] = ['daemon', 'ntfy-pässword:1'];
  const admin = async (command, ...args) => {
    const { stdout, stderr } = await run(program, [command, '--config', config, ...args], {
      env: { NTFY_PASSWORD: password },
    });
    return stdout + stderr;
  };
  const makeToken = async (name = user) => /tk_\w+/.exec(await admin('token', 'add', name))[0];
  await admin('user', 'add', user);
  await admin('access', user, '*', 'write-only');
  await admin('user', 'add', '--role=admin', 'reader');
  const readerToken = await makeToken('reader');

  return {
    url,
    user,
    password,
    token: await makeToken(),
    makeToken: () => makeToken(),
    revokeToken: (token) => admin('token', 'remove', user, token),
    /** Runs `ntfy user`, `ntfy access` or `ntfy token` on this server. */
    admin,
    /** What the server holds for a topic, oldest first: `{id, title, message, priority, tags}`. */
    async messages(topic) {
      const reply = await fetch(`${url}/${topic}/json?poll=1`, { headers: { authorization: `Bearer ${readerToken}` } });
      if (!reply.ok) throw new Error(`ntfy answered ${reply.status}`);
      const lines = (await reply.text()).split('\n').filter(Boolean);
      return lines.map((line) => JSON.parse(line));
    },
    async stop() {
      await end();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
