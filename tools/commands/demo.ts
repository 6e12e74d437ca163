import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { styleText } from 'node:util';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import { newPassword } from '../../src/auth/generated-logins.ts';
import { hashGeneratedPassword } from '../../src/auth/password.ts';
import { startDaemon } from '../../src/daemon.ts';
import type { LogLine } from '../../src/util/log.ts';
import { type Message, startInbox } from '../demo/inbox.ts';
import { describe, exitWhenUnread, UsageError } from '../terminal/command.ts';

const LABELS = { phone: "the owner's phone", chat: 'the family chat', down: 'a pager that is broken' };

/** `wanted`, or another if that is taken. */
async function freePort(wanted: number): Promise<number> {
  const server = createServer();
  await once(server.listen(wanted, '127.0.0.1'), 'listening').catch(() =>
    once(server.listen(0, '127.0.0.1'), 'listening'),
  );
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function configFor(port: number, password_hash: string): object {
  const key = (id: string, more: object): object => ({
    route: `/${id}`,
    file: 'key.txt',
    username: 'holder',
    password_hash,
    backends: ['phone', 'chat'],
    ...more,
  });
  return {
    contact: 'Whoever started this demo, in the terminal where it runs.',
    server: { port, public_url: `http://127.0.0.1:${port}` },
    routes: { health_username: 'health', health_password_hash: password_hash },
    notifications: { timeout: '3s', send_all_logs: false },
    owner: { password_hash, backends: ['phone'] },
    keys: {
      backup: key('backup', {
        message: 'Someone is fetching the backup key.',
        instructions: 'This opens the backup disk in the blue box. Plug it in, and paste the key when it asks.',
      }),
      unlucky: key('unlucky', { backends: ['phone', 'down'] }),
      estate: key('estate', {
        instructions: 'Call the notary first.',
        unlock: [{ wait: '30s' }, { approvals: 1 }],
        open_for: '2m',
        deny_for: '30s',
        approvers: { approver: { password_hash } },
      }),
    },
  };
}

function welcome(url: string, password: string, file: string): string {
  const curl = (user: string, path: string): string => styleText('bold', `  curl -u ${user}:${password} ${url}${path}`);
  return `The daemon is running on a throwaway config. Paste these into another terminal; alerts appear here.

Get a key, once both of its backends have confirmed the alert:
${curl('holder', '/backup')}

Ask whether releases would work today:
${curl('health', '/health-check')}

Be refused, because one backend of this key is down. The health check then says so too:
${curl('holder', '/unlucky')}

Ask for a key with a wait of 30 seconds, which the owner can deny. Then ask again:
${curl('holder', '/estate')}

In a browser, each with the password ${password}:
  ${url}/backup          as holder
  ${url}/estate          as holder
  ${url}/estate/approve  as approver
  ${url}/owner           as owner

Other commands take --config ${file}
Ctrl-C stops the demo and removes its files.`;
}

function showMessage({ topic, title, message = '' }: Message): void {
  console.log(`\n${styleText('yellow', `Alert on "${topic}": ${title}`)}\n${message.replace(/^/gm, '  ')}`);
}

async function demo(options: { port: string }): Promise<void> {
  if (!/^\d+$/.test(options.port) || Number(options.port) > 65535) throw new UsageError('--port must be 0 to 65535.');
  const stopRequested = new Promise((resolve) =>
    process.on('SIGTERM', resolve).on('SIGINT', resolve).on('SIGHUP', resolve),
  );
  const dir = mkdtempSync(join(tmpdir(), 'emergency-access-demo-'));
  process.on('exit', () => rmSync(dir, { recursive: true, force: true }));
  const inbox = await startInbox(showMessage);
  const password = newPassword();
  const backends = Object.entries(LABELS).map(([topic, label]) => [
    topic,
    { backend: 'ntfy', label, url: inbox.url, topic },
  ]);
  const config = configFor(await freePort(Number(options.port)), await hashGeneratedPassword(password));
  const files = {
    'key.txt': `demo-key-${randomBytes(12).toString('hex')}\n`,
    'ntfy.yml': stringify(Object.fromEntries(backends)),
    'config.yaml': stringify({ ...config, files: { state_dir: 'state' } }, { aliasDuplicateObjects: false }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text, { mode: 0o600 });

  const file = join(dir, 'config.yaml');
  const daemon = await startDaemon(file, (line) => {
    const { msg } = JSON.parse(line) as LogLine;
    if (!msg.startsWith('Listening')) console.log(styleText('dim', `\nLog: ${msg}`));
  });
  exitWhenUnread();
  console.log(welcome(daemon.url, password, file));
  await stopRequested;
  await daemon.stop();
  inbox.close();
  process.exit();
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Run the real daemon on a throwaway config, with an inbox that shows its alerts',
    examples: ['demo'],
  })
    .option('--port <number>', 'the port to use if it is free', '1127')
    .action(demo);
}
