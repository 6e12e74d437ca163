// The owner's actions: checkin, pause, resume, grant, deny, freeze and unfreeze.
import { type Command, Option } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import type { CheckedIn } from '../../src/control/commands.ts';
import type { Activity } from '../../src/unlock/activity.ts';
import { notForwardedTo, notForwardedWarning } from '../../src/unlock/other-hosts.ts';
import type { KeyLock } from '../../src/unlock/owner-actions.ts';
import { Failure } from '../../src/util/errors.ts';
import { findDaemon, runCommand } from '../client/connect.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';

function describeReleases({ releases, more_releases }: Activity): string[] {
  if (releases.length === 0) return [];
  const lines = releases.map(({ key_id, source, time }) => `  ${key_id}, to ${source} at ${time}`);
  if (more_releases) lines.push(`  and ${more_releases} more. To see them all: emergency-access audit list`);
  return ['', 'Released since your last check-in:', ...lines];
}

function describeRequests({ requests }: Activity): string[] {
  if (requests.length === 0) return [];
  const lines = requests.map(({ key_id, source, time, open, available_at }) => {
    const opensAt = available_at ? ` It opens at ${available_at}.` : '';
    const outlook = open ? ' It is open now.' : opensAt;
    return `  ${key_id}, from ${source} at ${time}.${outlook} To end it: emergency-access deny ${key_id}`;
  });
  return ['', 'Requests that are still running, since a check-in does not end them:', ...lines];
}

/** The hosts in `owner.forward_checkins`. The action has been done by now, so this must not make the command fail. */
async function findOtherHosts(options: CommonOptions): Promise<string[] | undefined> {
  try {
    const file = findConfig(options.config);
    const daemon = await findDaemon(file);
    if (daemon) return await daemon.call('otherHosts');
    const { readMain } = await import('../edit/edit.ts');
    return notForwardedTo(readMain(file).owner);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

/** Reports an action that the other hosts do not hear of, and names them. */
async function reportLocal(options: CommonOptions, data: object, text: string): Promise<void> {
  const hosts = await findOtherHosts(options);
  report(options, { ...data, not_forwarded_to: hosts }, hosts ? `${text}\n${notForwardedWarning(hosts)}` : text);
}

/** `heading`, when each key needs the next check-in, and what has happened since the last one. */
function describeCheckIn(heading: string, result: CheckedIn): string {
  const lines = result.keys.map(
    ({ key_id, checkin_due, paused_until }) =>
      `${key_id}: ${paused_until ? `paused until ${paused_until}, ` : ''}next check-in due by ${checkin_due}`,
  );
  if (lines.length === 0) lines.push('No key has a silence rule.');
  return [heading, ...lines, ...describeReleases(result), ...describeRequests(result)].join('\n');
}

async function checkin(options: CommonOptions): Promise<void> {
  const result = await runCommand(options, 'checkin');
  report(options, { success: true, ...result }, describeCheckIn('Checked in.', result));
}

async function pause(options: CommonOptions & { until?: string; for?: string }): Promise<void> {
  const result = await runCommand(options, 'pause', options.until ?? options.for ?? '');
  await reportLocal(options, { success: true, ...result }, describeCheckIn('Paused.', result));
}

async function resume(options: CommonOptions): Promise<void> {
  const result = await runCommand(options, 'resume');
  report(options, { success: true, ...result }, describeCheckIn('Resumed.', result));
}

function describeGrant({ key_id, open_until, frozen }: KeyLock): string {
  const until = open_until ?? 'you check in';
  if (!frozen) return `${key_id} is open until ${until}. A release still needs its password and every alert.`;
  return `${key_id} is granted until ${until}, but frozen. To allow releases, run: emergency-access unfreeze ${key_id}`;
}

async function grant(id: string, options: CommonOptions): Promise<void> {
  const lock = await runCommand(options, 'decide', id, 'grant');
  report(options, { success: true, ...lock }, describeGrant(lock));
}

async function deny(id: string, options: CommonOptions): Promise<void> {
  const lock = await runCommand(options, 'decide', id, 'deny');
  const retry = lock.retry_at ? ` A new request is possible from ${lock.retry_at}.` : '';
  await reportLocal(options, { success: true, ...lock }, `${lock.key_id} is locked.${retry}`);
}

async function setFrozen(frozen: boolean, ids: string[], options: CommonOptions & { all?: boolean }): Promise<void> {
  if (ids.length > 0 === Boolean(options.all)) throw new UsageError('Name the keys, or give --all.');
  const keys = await runCommand(options, 'setFrozen', options.all ? 'all' : ids, frozen);
  const outcome = frozen
    ? 'is frozen: no password or rule opens it until you unfreeze it.'
    : 'is not frozen: its password and rules apply.';
  const text = keys.map((id) => `${id} ${outcome}`).join('\n') || 'There are no keys.';
  if (frozen) await reportLocal(options, { success: true, frozen, keys }, text);
  else report(options, { success: true, frozen, keys }, text);
}

/** Defines the action that `command` is named after. */
export function define(command: Command): Command {
  const described = (summary: string, ...examples: string[]): Command =>
    describe(command, { summary, examples, config: true, json: true });

  switch (command.name()) {
    case 'checkin':
      return described('Check in: restart the silence timers, and lock the keys that they opened', 'checkin').action(
        checkin,
      );
    case 'pause':
      return described(
        'Check in, and stop the silence timers for a while. Waits and approvals continue',
        'pause --until 2031-03-01',
        'pause --for 30d',
      )
        .option('--until <time>', 'when the pause ends, as a date (UTC) or an RFC 3339 time')
        .addOption(new Option('--for <duration>', 'how long the pause lasts, such as 30d').conflicts('until'))
        .action(pause);
    case 'resume':
      return described('End a pause, and restart the silence timers', 'resume').action(resume);
    case 'grant':
      return described('Open a locked key now, for as long as its open_for says', 'grant estate')
        .argument('<id>', 'the key')
        .action(grant);
    case 'deny':
      return described('Deny a request or lock an open key, and refuse new requests for a while', 'deny estate')
        .argument('<id>', 'the key')
        .action(deny);
    case 'freeze':
      return described('Block every release of a key until you unfreeze it', 'freeze backup', 'freeze --all')
        .argument('[ids...]', 'the keys')
        .option('--all', 'every key')
        .action((ids, options) => setFrozen(true, ids, options));
    case 'unfreeze':
      return described('Allow releases of a frozen key again', 'unfreeze backup')
        .argument('[ids...]', 'the keys')
        .option('--all', 'every key')
        .action((ids, options) => setFrozen(false, ids, options));
    default:
      throw new Error(`${command.name()} is not one of the owner's actions`);
  }
}
