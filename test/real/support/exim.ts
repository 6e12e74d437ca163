import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../support/proxy.ts';
import { debian, run, startServer } from './servers.ts';

const NOBODY = 65_534;

/** It has no router and only queues, so nothing can leave it. It offers AUTH, and does not demand it. */
const config = (port) => `
primary_hostname = mail.example.org
local_interfaces = 127.0.0.1.${port}
spool_directory = /spool-${port}
log_file_path = /spool-${port}/%slog
queue_only
keep_environment =
tls_advertise_hosts =
acl_smtp_helo = helo
acl_smtp_rcpt = rcpt

begin acl
helo:
  defer condition = \${if match{$sender_helo_name}{^.127}}
        message = Try again later, closing connection. (EHLO)
  accept
rcpt:
  deny !domains = example.org
       message = relay not permitted
  defer local_parts = grey
        !condition = \${if exists{/spool-${port}/known}}
        message = greylisted
  accept

begin authenticators
plain:
  driver = plaintext
  public_name = PLAIN
  server_condition = false
`;

/** Starts Debian's Exim in a chroot, which needs root. Call `stop` at the end. */
export async function startExim() {
  const root = await debian('bookworm', ['exim4-daemon-light', 'base-files'], { WITH_DEPENDENCIES: '1' });
  const port = await freePort();
  const spool = join(root, `spool-${port}`);
  mkdirSync(join(spool, 'input'), { recursive: true });
  await run('chown', ['-R', `${NOBODY}:${NOBODY}`, spool]);
  writeFileSync(join(root, 'dev/null'), '', { mode: 0o666 });
  writeFileSync(join(root, 'etc/passwd'), `root:x:0:0::/:\nDebian-exim:x:${NOBODY}:${NOBODY}::/:\nuucp:x:10:10::/:\n`);
  writeFileSync(join(root, 'etc/group'), `root:x:0:\nDebian-exim:x:${NOBODY}:\n`);
  writeFileSync(join(root, 'etc/exim4/exim4.conf'), config(port), { mode: 0o644 });
  const end = await startServer('chroot', [root, '/usr/sbin/exim4', '-bdf'], port);
  return {
    /** A section of the backends file, but for `to`. */
    section: { backend: 'email', smtp_server: '127.0.0.1', smtp_port: port, tls: 'none', from: 'keys@example.org' },
    /** The envelope and headers of each queued mail. */
    queue: () =>
      readdirSync(join(spool, 'input'))
        .filter((name) => name.endsWith('-H'))
        .map((name) => readFileSync(join(spool, 'input', name), 'utf8')),
    log: () => readFileSync(join(spool, 'mainlog'), 'utf8'),
    /** Until then, grey@example.org is deferred. */
    endGreylisting: () => writeFileSync(join(spool, 'known'), ''),
    async stop() {
      await end();
      rmSync(spool, { recursive: true, force: true });
    },
  };
}
