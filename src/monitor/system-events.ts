// Notices things that happened to the host as a whole: a lost database, an old state, a clock that jumped.
// Each is a one-time warning.
import type { CommandContext } from '../config/context.ts';
import { builtInStateDir, lastMarker, writeMarkers } from '../config/state-dir.ts';
import { offReason } from '../keys/off-reason.ts';
import { unlessBroken } from '../store/faults.ts';
import { Store } from '../store/store.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import { formatDuration, formatTime, HOUR } from '../util/time.ts';
import type { OneTimeWarning } from './findings.ts';

/** No time server steps the clock this far, and no restart takes this long. */
const GAP = HOUR;
const MAX_LISTED = 10;
const CLOCK_ADVICE = 'expiry dates, certificates and one-time codes depend on it. No wait or silence was shortened.';

function listed(items: string[]): string {
  const more = items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : '';
  return items.length > 0 ? `${items.slice(0, MAX_LISTED).join(', ')}${more}` : 'none';
}

export class SystemEvents {
  /** The system clock minus the monotonic clock, at the last call. It changes only when the system clock is set. */
  private clockOffset?: number;
  private markersWritten = false;

  constructor(
    private readonly context: CommandContext,
    private readonly locks: StoredLocks,
    private readonly warn: (warning: OneTimeWarning) => void,
  ) {}

  /** Warns of what has happened since the last call. The first call must come before the self-check stores anything. */
  detect(): void {
    const { clock } = this.context;
    const now = clock.wall();
    if (!this.markersWritten) this.detectLostDatabase();
    if (this.clockOffset === undefined) this.detectOldState(now);
    else this.detectClockJump(clock.mono() + this.clockOffset, now);
    this.clockOffset = now - clock.mono();
  }

  /** A new database is normal at the first start. Afterwards, the marker of an earlier start shows that one was lost. */
  private detectLostDatabase(): void {
    const { store, config } = this.context;
    const flags = store.bestEffort('store');
    const isNew = flags.get('new record');
    if (!unlessBroken(() => store.db.exists())) return;
    const earlierDir = isNew && (lastMarker(config().file)?.state_dir ?? this.dirUsedByCommands());
    if (earlierDir) {
      const where =
        earlierDir === store.db.dir ? 'It had one there before.' : `The earlier state was in ${earlierDir}.`;
      this.warn({
        id: 'new record',
        title: 'The state was lost',
        message: `The daemon found no database in ${store.db.dir}, and has started with an empty one. ${where}
The audit log is lost, and with it all pauses, denials and freezes, open requests and approvals, and the digests of the key files. Silence counts from now.
Stop the daemon and put the old state back, or run "emergency-access restore --state-only --force FILE". Without a backup, pause, deny and freeze again.`,
      });
    }
    if (isNew) flags.set('new record', undefined);
    writeMarkers(config().file, store.db.dir);
    this.markersWritten = true;
  }

  /** Before the first start, commands cannot know the daemon's folder, and may have frozen a key in another. */
  private dirUsedByCommands(): string | undefined {
    const { store, config, clock } = this.context;
    const dir = builtInStateDir(config().file);
    if (dir === store.db.dir) return undefined;
    const other = new Store(dir, clock);
    const used = unlessBroken(() => other.audit.highest() > 0);
    other.close();
    return used ? dir : undefined;
  }

  /** The daemon cannot tell downtime from a snapshot that was rolled back, so it tells the owner of both. */
  private detectOldState(now: number): void {
    const { at, saved = at, next = 0 } = this.context.store.bestEffort('watch').get('pulse') ?? {};
    if (saved === undefined) return;
    if (saved > now) this.detectClockJump(saved, now);
    // With a long interval between self-checks, the state may be this old without any downtime.
    if (now - saved < GAP || now < next) return;
    this.warn({
      id: `state of ${saved}`,
      title: `The daemon has started with a state that is ${formatDuration(now - saved)} old`,
      message: `The state dates from ${formatTime(saved)}. If the daemon was only stopped since then, there is nothing to do.
${this.rollbackAdvice(saved)}
If it is not ${formatTime(now)} now, the system clock jumped. Set it: ${CLOCK_ADVICE}`,
    });
  }

  private detectClockJump(expected: number, now: number): void {
    const jump = now - expected;
    if (Math.abs(jump) < GAP) return;
    const what = `The system clock jumped ${jump > 0 ? 'forward' : 'back'} by ${formatDuration(Math.abs(jump))}. If it is not ${formatTime(now)} now, set the clock: ${CLOCK_ADVICE}`;
    // A virtual machine that resumes from a snapshot of its memory sees only that its clock is corrected.
    const message = jump > 0 ? `${what}\n${this.rollbackAdvice(expected)}` : what;
    this.warn({ id: 'calendar', title: 'The system clock jumped', message });
  }

  private rollbackAdvice(stateTime: number): string {
    return `If the host was rolled back to a snapshot of ${formatTime(stateTime)}, every later check-in, pause, denial and freeze is undone, and used one-time codes work again. Replaced passwords, removed keys and revoked tokens may be back too. In that case run "emergency-access freeze --all" now, and then repeat those changes.
${unlessBroken(() => this.describeKeys()) ?? 'The locks cannot be read.'}`;
  }

  private describeKeys(): string {
    const { config, clock } = this.context;
    const open: string[] = [];
    const requested: string[] = [];
    const frozen: string[] = [];
    for (const key of config().keys.values()) {
      const { state, request } = this.locks.look(key);
      if (this.locks.freezeOf(key)) frozen.push(key.id);
      else if (state === 'open' && !offReason(key, clock.wall())) open.push(key.id);
      if (request) requested.push(`${key.id} (from ${request.source})`);
    }
    return `Keys that their password releases now: ${listed(open)}. Open requests: ${listed(requested)}. Frozen keys: ${listed(frozen)}.`;
  }
}
