import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { exec, ROOT, tempDir } from '../../support/cli.ts';
import { eventually } from '../../support/daemon.ts';
import { freePort } from '../../support/proxy.ts';
import { debian, startServer } from './servers.ts';

/**
 * Runs Debian's Caddy on loopback until the test ends, with Caddyfile.example and all of its forms switched on.
 * Only the ports and the issuer of certificates differ: Caddy's own authority stands in for ACME.
 */
export async function startCaddy(upstream, change = (text) => text) {
  const program = join(await debian('bookworm', ['caddy']), 'usr/bin/caddy');
  const dir = tempDir();
  const [port, httpPort] = [await freePort(), await freePort()];
  const local = [`https_port ${port}`, `http_port ${httpPort}`, 'default_bind 127.0.0.1', 'local_certs'];
  const example = readFileSync(join(ROOT, 'Caddyfile.example'), 'utf8')
    .replace(/^#(?=[^ ])/gm, '')
    .replace(/^\{$/m, ['{', ...local, 'skip_install_trust'].join('\n'))
    .replace('127.0.0.1:1127', new URL(upstream).host);
  const [config, log] = [join(dir, 'Caddyfile'), join(dir, 'log')];
  writeFileSync(config, change(example));
  const script = 'XDG_DATA_HOME=$1 XDG_CONFIG_HOME=$1 exec "$0" run --config "$2" >"$3" 2>&1';
  let stop;
  const start = async () => {
    stop = await startServer('sh', ['-c', script, program, dir, config, log], port).catch(() => {
      throw new Error(`Caddy did not start:\n${readFileSync(log, 'utf8')}`);
    });
  };
  await start();
  onTestFinished(() => stop());

  const authority = join(dir, 'caddy/pki/authorities/local/root.crt');
  /** Real curl, which checks the certificate. Every name leads to this Caddy. */
  async function curl(url, ...args) {
    const here = ['--noproxy', '*', '--connect-to', `::127.0.0.1:${port}`, '--cacert', authority];
    const { stdout, stderr } = await exec('curl', ['-q', '-sS', ...here, '-w', '%{stderr}%{http_code}', ...args, url]);
    if (!/^[1-5]\d\d$/.test(stderr)) throw new Error(stderr);
    return { status: Number(stderr), text: stdout };
  }
  // Certificates are made after the port opens.
  await eventually(() => {
    const made = readFileSync(log, 'utf8').match(/certificate obtained successfully/g) ?? [];
    if (made.length < 3 || !existsSync(authority)) throw new Error(readFileSync(log, 'utf8'));
  });
  for (const host of ['keys', 'www', 'office']) await eventually(() => curl(`https://${host}.example.org/`));
  return { curl, port, httpPort, authority, start, stop: () => stop(), log: () => readFileSync(log, 'utf8') };
}
