// Notices things that happened to the host as a whole. Each is a one-time warning.
import type { CommandContext } from '../config/context.ts';
import { DAY, formatDuration, formatTime, HOUR } from '../util/time.ts';
import type { OneTimeWarning } from './findings.ts';

/** No time server steps the clock this far. */
const CLOCK_JUMP = HOUR;
/** Between two runs of the daemon, a shorter gap is taken to be downtime. */
const LONG_GAP = 30 * DAY;

const NEW_DATABASE: OneTimeWarning = {
  id: 'new record',
  title: 'A new audit log was started',
  message: `The daemon found no state database and created one. On a new installation, there is nothing to do.
Otherwise the old audit log is lost, and with it all pauses, denials and freezes, the open requests and approvals, and the digests of the key files. Silence counts from now.
Restore a backup with "emergency-access restore --state-only", or pause, deny and freeze again.`,
};

export class SystemEvents {
  /** The system clock minus the monotonic clock, at the last call. It changes only when the system clock is set. */
  private clockOffset?: number;

  constructor(private readonly context: CommandContext) {}

  /** Passes on what has happened since the last call. */
  detect(warn: (warning: OneTimeWarning) => void): void {
    const flags = this.context.store.bestEffort('store');
    if (flags.get('new record')) {
      warn(NEW_DATABASE);
      flags.set('new record', undefined);
    }
    const jump = this.clockJump();
    if (jump) warn(jump);
  }

  private clockJump(): OneTimeWarning | undefined {
    const { clock, store } = this.context;
    const now = clock.wall();
    const justStarted = this.clockOffset === undefined;
    const lastCheck = store.bestEffort('watch').get('pulse')?.at ?? now;
    const expected = this.clockOffset === undefined ? lastCheck : clock.mono() + this.clockOffset;
    const jump = now - expected;
    this.clockOffset = now - clock.mono();
    if (jump > -CLOCK_JUMP && jump < (justStarted ? LONG_GAP : CLOCK_JUMP)) return undefined;
    const orDowntime = justStarted && jump > 0 ? ', or the daemon was down for that long' : '';
    return {
      id: 'calendar',
      title: 'The system clock jumped',
      message: `The system clock jumped ${jump > 0 ? 'forward' : 'back'} by ${formatDuration(Math.abs(jump))}${orDowntime}. If it is not ${formatTime(now)} now, set the clock: expiry dates, certificates and one-time codes depend on it. No wait or silence was shortened.`,
    };
  }
}
