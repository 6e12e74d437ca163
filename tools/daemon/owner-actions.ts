// The owner's actions write to the state database, where a running daemon sees them at once.
import type { Command } from 'commander';
import type { CommandContext } from '../../src/config/context.ts';
import { lockedKey } from '../../src/unlock/owner.ts';
import { type Actor, StoredLocks } from '../../src/unlock/stored-locks.ts';
import { Failure } from '../../src/util/errors.ts';
import { Refusal } from '../../src/util/refusal.ts';
import { type CommonOptions, type Description, describe, report, UsageError } from '../terminal/command.ts';
import { withContext } from './offline.ts';

const ACTOR: Actor = { by: 'command' };

type Work = (locks: StoredLocks, context: CommandContext) => void;

/** A denial that the daemon cannot see must not pass for one. Anything else may come before the first start. */
function withLocks(options: CommonOptions, work: Work, { needsDaemon = false } = {}): Promise<void> {
  return withContext(options, (context) => {
    const { owner, file, stateDir } = context.config();
    if (!owner) throw new Failure(`${file} has no owner, so no key has unlock rules. See docs/unlock.md.`);
    const locks = new StoredLocks(context);
    if (!locks.running.hasRun()) {
      const remedy = 'If one is running, reload it, or set files.state_dir to the folder that it uses.';
      const doubt = `No daemon has kept a lock in ${stateDir} yet. ${remedy}`;
      if (needsDaemon) throw new Failure(`${doubt} Nothing was denied.`);
      console.error(doubt);
    }
    try {
      work(locks, context);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new (error.code === 'bad_request' ? UsageError : Failure)(error.message);
    }
  });
}

/** Checks in, with a pause of the length that `pause` returns, and reports when each key needs the next check-in. */
export function checkIn(options: CommonOptions, done: string, pause?: (now: number) => number): Promise<void> {
  return withLocks(options, (locks, { clock }) => {
    locks.checkIn(ACTOR, pause?.(clock.wall()));
    const silences = locks.keys().flatMap((key) => {
      const { silence } = locks.view(key);
      return silence ? [{ key_id: key.id, ...silence }] : [];
    });
    const lines = silences.map(
      ({ key_id, checkin_due, paused_until }) =>
        `${key_id}: ${paused_until ? `paused until ${paused_until}, ` : ''}next check-in due by ${checkin_due}`,
    );
    if (lines.length === 0) lines.push('No key has a silence rule.');
    report(options, { success: true, keys: silences }, [done, ...lines].join('\n'));
  });
}

/** Defines `grant` or `deny`. */
export function defineDecision(command: Command, type: 'grant' | 'deny', description: Description): void {
  describe(command, { ...description, config: true, json: true })
    .argument('<id>', 'the key')
    .action((id: string, options: CommonOptions) => {
      const decide: Work = (locks, { config }) => {
        const key = lockedKey(id, config());
        locks.apply(key, { type }, ACTOR);
        const lock = locks.view(key);
        const text =
          type === 'grant'
            ? `${id} is open until ${lock.open_until}. A release still needs its password and every alert.`
            : `${id} is locked.${lock.retry_at ? ` A new request is possible from ${lock.retry_at}.` : ''}`;
        report(options, { success: true, key_id: id, ...lock }, text);
      };
      return withLocks(options, decide, { needsDaemon: type === 'deny' });
    });
}
