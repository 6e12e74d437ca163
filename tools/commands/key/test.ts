import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import type { Key } from '../../../src/config/schema.ts';
import { asKeyPart, openKey } from '../../../src/keys/file.ts';
import { Failure } from '../../../src/util/errors.ts';
import { oneLine } from '../../../src/util/text.ts';
import { findDaemon } from '../../client/connect.ts';
import type { Answer } from '../../client/http-client.ts';
import { REASON_HELP, REASON_REQUIRED, reasonHeader } from '../../client/reason.ts';
import { readMain } from '../../edit/edit.ts';
import { pickKey } from '../../setup/key-files.ts';
import { type CommonOptions, describe, report, warn } from '../../terminal/command.ts';
import { askSecret } from '../../terminal/prompt.ts';

export interface TestOptions extends CommonOptions {
  url?: string;
  reason?: string;
}

const STALE = 'If the config was edited by hand, run: emergency-access reload';

function explain({ id }: Key, { status, body }: Answer): string {
  if (status === 401) return `the user name or password is wrong. ${STALE}`;
  if (body.code === 'reason_required') return `${REASON_REQUIRED}.`;
  if (status === 404) return `the daemon does not know its route. ${STALE}`;
  const said = typeof body.error === 'string' ? `${body.error} (${status}).` : `the answer (${status}) is no release.`;
  if (body.failed_backends) return `${said} Failed: ${body.failed_backends}. For the cause: emergency-access drill`;
  if (body.code !== 'locked' || body.state === 'denied') return said;
  const opens = body.available_at ? `It opens at ${body.available_at} unless` : 'The request stands until';
  return `${said} The login works. ${opens} you run "emergency-access deny ${id}". To finish the test, grant it first.`;
}

/** Whether the daemon knows the key's file to have changed. This user may be unable to ask. */
async function hasChanged(file: string, id: string): Promise<boolean> {
  const status = await findDaemon(file)
    .then((daemon) => daemon?.call('status'))
    .catch(() => undefined);
  return status?.keys.some((key) => key.id === id && key.file_changed) ?? false;
}

export async function testKey(id: string | undefined, options: TestOptions, password?: string): Promise<void> {
  const file = findConfig(options.config);
  const [main, key] = [readMain(file), await pickKey(file, id)];
  const { askDaemon, baseOf } = await import('../../client/http-client.ts');
  const url = baseOf(main, options.url) + encodeURI(key.route);
  const headers = reasonHeader(options.reason);
  password ??= await askSecret(`The password of ${key.id}`);
  const start = performance.now();
  const answer = await askDaemon(main, url, `${key.username}:${password}`, headers);
  const ms = Math.round(performance.now() - start);

  const { key_part, notified_backends, release_id, code } = answer.body;
  const released = answer.status === 200 && typeof key_part === 'string';
  // This user may be unable to read the file, which is no fault of the release.
  const stored = released ? await openKey(key, password).catch(() => undefined) : undefined;
  const matches_file = stored && asKeyPart(stored).key_part === key_part;
  const file_changed = released && (await hasChanged(file, key.id));
  const result = {
    key_id: key.id,
    released,
    status: answer.status,
    code,
    matches_file,
    file_changed: file_changed || undefined,
    notified_backends,
    release_id,
    ms,
  };
  if (released && matches_file !== false) {
    if (file_changed) {
      const remedy = `If it is, run: emergency-access key accept ${key.id}`;
      warn([`${key.file} has changed without a command, so this may not be the key. ${remedy}`]);
    }
    const same = matches_file && !file_changed ? ' It matches its file.' : '';
    const text = `${key.id} was released in ${ms} ms.${same} Alerted: ${notified_backends}.`;
    return report(options, result, oneLine(text, 999));
  }
  if (options.json) report(options, result, '');
  if (released) throw new Failure(`${key.id} was released, but it is not what ${key.file} holds. ${STALE}`);
  throw new Failure(oneLine(`${key.id} was not released: ${explain(key, answer)}`, 999));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Do a real release through the running daemon, with real alerts. The key is not printed',
    examples: ['key test backup', 'key test backup --url https://keys.example.org < password.txt'],
    config: true,
    json: true,
  })
    .argument('[id]', 'the key')
    .option('--url <base>', 'go through this address, to test the proxy too (default: straight to the daemon)')
    .option('--reason <text>', REASON_HELP)
    .action((id: string | undefined, options: TestOptions) => testKey(id, options));
}
