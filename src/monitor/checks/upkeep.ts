// Checks of the scheduled backup and of the whole database file. Both report results that were stored earlier.
import type { CommandContext } from '../../config/context.ts';
import { isDamaged, unlessBroken } from '../../store/faults.ts';
import { checkIntegrity } from '../../store/integrity.ts';
import { messageOf } from '../../util/errors.ts';
import { oneLine } from '../../util/text.ts';
import { DAY, formatTime } from '../../util/time.ts';
import type { Finding } from '../findings.ts';

/** The timer runs every night, so one missed night is not reported. */
const BACKUP_OVERDUE = 2 * DAY;
const REMIND_EVERY = 7 * DAY;

/** How a scheduled backup ended. */
export type BackupResult = { file: string } | { error: string };

export function recordBackup({ store, clock }: CommandContext, result: BackupResult): void {
  const watch = store.bestEffort('watch');
  const at = clock.wall();
  if ('file' in result) watch.set('backup', { succeeded: { at, file: result.file } });
  else watch.set('backup', { ...watch.get('backup'), failed: { at, error: oneLine(result.error, 600) } });
}

export function checkBackup({ config, store, clock }: CommandContext): Finding[] {
  if (!config().backup) return [];
  const { succeeded, failed } = store.bestEffort('watch').get('backup') ?? {};
  const warning = { severity: 'warning', subject: { type: 'backup' }, remindEvery: REMIND_EVERY } as const;
  const last = succeeded ? `the last good one was made at ${formatTime(succeeded.at)}` : 'none has been made yet';
  if (failed) {
    const text = `the backup at ${formatTime(failed.at)} failed, and ${last}: ${failed.error.replace(/\.$/, '')}`;
    const message = `The backup failed: ${failed.error}\nSo far, ${last}. Fix the cause, then run: emergency-access backup`;
    return [{ ...warning, id: 'backup failed', title: 'The backup failed', text, message }];
  }
  if (succeeded && Math.abs(clock.wall() - succeeded.at) < BACKUP_OVERDUE) return [];
  return [
    {
      ...warning,
      id: 'backup overdue',
      title: 'The backup is overdue',
      text: `a backup is due, and ${last}. To make one now, run: emergency-access backup`,
      message: `A backup should be made every night, but ${last}. See why with: systemctl status emergency-access-backup.timer emergency-access-backup.service`,
      delay: succeeded ? 0 : BACKUP_OVERDUE,
    },
  ];
}

/**
 * Reads the whole database file in the background, and stores the result for `checkDatabaseFile`. Returns whether the
 * result has changed. Other errors than damage change nothing here, since `testDatabase` reports them.
 */
export async function scanDatabaseFile({ store }: CommandContext, stop?: AbortSignal): Promise<boolean> {
  if (!unlessBroken(() => store.db.exists())) return false;
  let damage: string | undefined;
  try {
    await checkIntegrity(store.db);
  } catch (error) {
    if (!isDamaged(error)) return false;
    damage = messageOf(error);
  }
  const watch = store.bestEffort('watch');
  if (stop?.aborted || damage === watch.get('damage')) return false;
  watch.set('damage', damage);
  return true;
}

/** A damaged page may block no release, but it stops every backup. */
export function checkDatabaseFile({ store }: CommandContext): Finding[] {
  const text = store.bestEffort('watch').get('damage');
  return text ? [{ severity: 'error', subject: { type: 'database file' }, cause: 'damage', text, blocks: [] }] : [];
}
