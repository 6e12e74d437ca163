import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import type { Key } from '../../../src/config/schema.ts';
import { asKeyPart, openKey } from '../../../src/keys/file.ts';
import { TESTS_PER_DAY } from '../../../src/release/card-test.ts';
import { Failure } from '../../../src/util/errors.ts';
import { oneLine } from '../../../src/util/text.ts';
import { formatDuration, SECOND } from '../../../src/util/time.ts';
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
  dryRun?: boolean;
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
  return `${said} The login works. ${opens} you run "emergency-access deny ${id}". To test a locked key, use --dry-run.`;
}

/** Whether the daemon knows the key's file to have changed. This user may be unable to ask. */
async function hasChanged(file: string, id: string): Promise<boolean> {
  const status = await findDaemon(file)
    .then((daemon) => daemon?.call('status'))
    .catch(() => undefined);
  return status?.keys.some((key) => key.id === id && key.file_changed) ?? false;
}

function explainDryRun(key: Key, answer: Answer): string {
  const { status, body } = answer;
  if (status === 405) return `${key.route}/test is another route of the config. Use the button on the holder's page.`;
  if (status !== 429) return explain(key, answer);
  const wait = formatDuration(Number(body.retry_after) * SECOND);
  return `a key takes ${TESTS_PER_DAY} tests a day, and none while a backend's quota is low. Try again in ${wait}.`;
}

function warnOfChange({ id, file }: Key): void {
  const remedy = `If it is, run: emergency-access key accept ${id}`;
  warn([`${file} has changed without a command, so this may not be the key. ${remedy}`]);
}

async function reportDryRun(file: string, key: Key, answer: Answer, options: TestOptions): Promise<void> {
  const { notified_backends, code } = answer.body;
  const tested = answer.status === 200 && answer.body.tested === true;
  const file_changed = (tested && (await hasChanged(file, key.id))) || undefined;
  const result = {
    key_id: key.id,
    tested,
    released: false,
    status: answer.status,
    code,
    file_changed,
    notified_backends,
  };
  if (file_changed) warnOfChange(key);
  const text = `The card of ${key.id} works. The key was not released. A test alert went to: ${notified_backends}.`;
  if (tested) return report(options, result, oneLine(text, 999));
  if (options.json) report(options, result, '');
  throw new Failure(oneLine(`The card test of ${key.id} failed: ${explainDryRun(key, answer)}`, 999));
}

export async function testKey(id: string | undefined, options: TestOptions, password?: string): Promise<void> {
  const file = findConfig(options.config);
  const [main, key] = [readMain(file), await pickKey(file, id)];
  const { askDaemon, baseOf } = await import('../../client/http-client.ts');
  const url = baseOf(main, options.url) + encodeURI(key.route);
  const headers = reasonHeader(options.reason);
  password ??= await askSecret(`The password of ${key.id}`);
  const login = `${key.username}:${password}`;
  if (options.dryRun) {
    // A test from the host does not show that the holder still has the card, so it must not count as theirs.
    const answer = await askDaemon(main, `${url}/test`, login, { ...headers, 'x-counted': 'false' }, 'POST');
    return reportDryRun(file, key, answer, options);
  }
  const start = performance.now();
  const answer = await askDaemon(main, url, login, headers);
  const ms = Math.round(performance.now() - start);

  const { key_part, notified_backends, release_id, code } = answer.body;
  const released = answer.status === 200 && typeof key_part === 'string';
  // This user may be unable to read the file, which does not make the release fail.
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
    if (file_changed) warnOfChange(key);
    const same = matches_file && !file_changed ? ' It matches its file.' : '';
    const text = `${key.id} was released in ${ms} ms.${same} Alerted: ${notified_backends}.`;
    return report(options, result, oneLine(text, 999));
  }
  if (options.json) report(options, result, '');
  if (released)
    throw new Failure(`${key.id} was released, but it is not what ${key.file} holds. ${STALE}`, {
      code: 'verification_failed',
    });
  throw new Failure(oneLine(`${key.id} was not released: ${explain(key, answer)}`, 999));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Test a key through the running daemon, by a real release or a dry run. The key is not printed',
    examples: [
      'key test estate --dry-run',
      'key test backup',
      'key test backup --url https://keys.example.org < password.txt',
    ],
    config: true,
    json: true,
  })
    .argument('[id]', 'the key')
    .option('--dry-run', 'do the card test: the alert is marked TEST, and the key is neither released nor asked for')
    .option('--url <base>', 'go through this address, to test the proxy too (default: straight to the daemon)')
    .option('--reason <text>', REASON_HELP)
    .action((id: string | undefined, options: TestOptions) => testKey(id, options));
}
