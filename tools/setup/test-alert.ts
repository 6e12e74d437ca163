// The last step of setting up a backend: a real alert, marked as a test.
import type { Command } from 'commander';
import type { EmailOptions } from '../../src/config/backends/email.ts';
import { readBackend } from '../../src/config/backends-file.ts';
import { openDocument } from '../../src/config/document.ts';
import { CAUSES } from '../../src/monitor/findings.ts';
import { Failure } from '../../src/util/errors.ts';
import { runDrill } from '../client/connect.ts';
import { readMain, type SavedEdit } from '../edit/edit.ts';
import { confirm, progress } from '../terminal/prompt.ts';
import { canonicalType } from './backend.ts';
import { detectMailTls } from './mail-tls.ts';

const TLS_OF_SERVER = {
  implicit: 'starts with TLS',
  starttls: 'starts in plain text and offers STARTTLS',
  none: 'offers no TLS',
};

/** Says what is wrong with a mail backend's `tls`. Sending would find that out only by waiting for a timeout. */
async function tlsMismatch(config: string, name: string): Promise<string | undefined> {
  const backend = readBackend(openDocument(readMain(config).notifications.config_path), name);
  if (!backend || canonicalType(backend.type) !== 'email') return undefined;
  const options = backend.options as EmailOptions;
  if (options.use_proxy) return undefined;
  const { portAndTls } = await import('../../src/notify/backends/email.ts');
  const { port, tls } = portAndTls(options);
  const found = (await detectMailTls(options.smtp_server, port)).tls;
  if (!found || found === tls || (tls === 'none' && found === 'starttls')) return undefined;
  const advice = found === 'none' ? 'Use a port that has TLS. To send in plain text instead, run' : 'Run';
  return `${name} has tls: ${tls}, but ${options.smtp_server} ${TLS_OF_SERVER[found]} on port ${port}.\n  ${advice}: emergency-access backend set ${name} tls=${found}`;
}

async function sendAndListFailures(config: string, names: string[]): Promise<string[]> {
  const mismatches = await Promise.all(names.map((name) => tlsMismatch(config, name)));
  const usable = names.filter((_, i) => !mismatches[i]);
  const deliveries = usable.length > 0 ? await runDrill(config, { ids: [], backends: usable }) : [];
  return [
    ...mismatches.filter((mismatch) => mismatch !== undefined),
    ...deliveries.flatMap((one) =>
      one.ok ? [] : `${one.backend} did not confirm the test alert: ${one.error}\n  ${CAUSES[one.cause].remedy}`,
    ),
  ];
}

/** Throws unless each backend confirms. What was saved stays. */
export async function sendTestAlert(config: string, names: string[]): Promise<void> {
  const list = names.join(', ');
  const failures = await progress(`Sending a test alert to ${list}`, () => sendAndListFailures(config, names));
  if (failures.length > 0) {
    const next = `The config is saved. Correct it with "emergency-access backend set", then run: emergency-access drill --backends ${names}`;
    throw new Failure([...failures, next].join('\n'), { code: 'notification_failed' });
  }
  console.error(`${list} confirmed a test alert. Check that it has reached you.`);
}

export interface TestFlags {
  test?: boolean;
}

export function testOptions(command: Command): Command {
  return command
    .option('--test', 'send a test alert, without asking')
    .option('--no-test', 'send no test alert, and do not ask');
}

/** Without a flag, a terminal is asked, unless the edit changed nothing. */
export async function offerTestAlert({ file, changed }: SavedEdit, name: string, { test }: TestFlags): Promise<void> {
  if (test ?? (changed && (await confirm('Send a test alert now?', true)))) await sendTestAlert(file, [name]);
}
