import { createHmac } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../support/proxy.ts';
import { debian, run, startServer } from './servers.ts';

/**
 * Starts Synapse from Debian sid in a chroot, which needs root. It has no federation, and its usual rate limits.
 * Call `stop` at the end.
 */
export async function startSynapse() {
  const root = await debian('sid', ['matrix-synapse', 'base-files'], { WITH_DEPENDENCIES: '1' });
  // Twisted opens it only to hold a file descriptor in reserve.
  mkdirSync(join(root, 'dev'), { recursive: true });
  writeFileSync(join(root, 'dev/null'), '');
  const dir = mkdtempSync(join(root, 'tmp/synapse-'));
  const inside = dir.slice(root.length);
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const config = {
    server_name: 'example.org',
    listeners: [{ port, bind_addresses: ['127.0.0.1'], type: 'http', resources: [{ names: ['client'] }] }],
    database: { name: 'sqlite3', args: { database: `${inside}/synapse.db` } },
    media_store_path: `${inside}/media`,
    signing_key_path: `${inside}/signing.key`,
    macaroon_secret_key: 'for tests only',
    registration_shared_secret: 'for tests only',
    rc_registration: { per_second: 100, burst_count: 100 },
    trusted_key_servers: [],
    federation_domain_whitelist: [],
    report_stats: false,
  };
  writeFileSync(join(dir, 'homeserver.yaml'), JSON.stringify(config));
  const command = [root, '/usr/bin/synapse_homeserver', '-c', `${inside}/homeserver.yaml`];
  await run('chroot', [...command, '--generate-keys']);
  const end = await startServer('chroot', command, port);

  /** Returns a function that calls the server with a token, and throws unless the answer is 200. */
  const caller = (token) => async (method, path, body) => {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const address = url + (path.startsWith('/') ? path : `/_matrix/client/v3/${path}`);
    const reply = await fetch(address, { method, headers, body: JSON.stringify(body) });
    if (!reply.ok) throw new Error(`${method} ${path}: ${reply.status} ${await reply.text()}`);
    return reply.json();
  };
  return {
    url,
    /** Makes an account without spending a login. */
    async register(username, password, admin = false) {
      const path = '/_synapse/admin/v1/register';
      const { nonce } = await caller()('GET', path);
      const signed = [nonce, username, password, admin ? 'admin' : 'notadmin'].join('\0');
      const mac = createHmac('sha1', config.registration_shared_secret).update(signed).digest('hex');
      const { access_token, user_id } = await caller()('POST', path, { nonce, username, password, admin, mac });
      return { id: user_id, token: access_token, call: caller(access_token) };
    },
    async stop() {
      await end();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
