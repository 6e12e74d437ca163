import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeCertificate } from '../../support/providers/certificate.ts';
import { freePort } from '../../support/proxy.ts';
import { debian, startServer } from './servers.ts';

/** Starts Debian's aiosmtpd, which demands STARTTLS and a login. Call `stop` at the end. */
export async function startAiosmtpd() {
  const packages = await debian('bookworm', ['python3-aiosmtpd', 'python3-public', 'python3-attr']);
  const dir = mkdtempSync(join(tmpdir(), 'emergency-access-smtp-'));
  const { cert, key } = makeCertificate();
  writeFileSync(join(dir, 'cert.pem'), cert);
  writeFileSync(join(dir, 'key.pem'), key);
  const [port, username, password] = [await freePort(), 'daemon', 'mail password:1'];
  const script = fileURLToPath(new URL('smtp.py', import.meta.url));
  const end = await startServer('python3', [script, packages, dir, String(port), username, password], port);
  const inbox = join(dir, 'mail/new');
  return {
    /** A section of the backends file, but for `to`. */
    section: {
      backend: 'email',
      smtp_server: '127.0.0.1',
      smtp_port: port,
      ca_file: join(dir, 'cert.pem'),
      username,
      password,
      from: 'keys@example.org',
    },
    certificate: cert,
    /** Each stored mail, with its headers. */
    mails: () => readdirSync(inbox).map((name) => readFileSync(join(inbox, name), 'utf8')),
    async stop() {
      await end();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
