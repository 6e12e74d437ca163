// Warns of what would keep the owner's check-ins from working as they expect.

import type { CommandContext } from '../../config/context.ts';
import type { Config } from '../../config/load.ts';
import { unlessBroken } from '../../store/faults.ts';
import { linkRecipients } from '../../unlock/checkin-links.ts';
import { otherHosts } from '../../unlock/other-hosts.ts';
import { RunningClock } from '../../unlock/running-clock.ts';
import { TokenLimit } from '../../unlock/token-limit.ts';
import { DAY, durationInWords, formatTime, HOUR } from '../../util/time.ts';
import { type Finding, info, type WarningFinding } from '../findings.ts';

/** A pause with more than this left may be a typo, or forgotten. */
const LONG_PAUSE = 100 * DAY;
const TO_OWNER = { severity: 'warning', subject: { type: 'config' }, ownerFirst: true } as const;
const HOW_TO_CONFIRM = `Check in on the owner's page, or run: emergency-access checkin`;

function longPause({ store, clock }: CommandContext): WarningFinding[] {
  const until = store.table('pause').get('until') ?? 0;
  const left = until - new RunningClock(store, clock).now().run;
  if (left <= LONG_PAUSE) return [];
  const end = formatTime(clock.wall() + left).slice(0, -'T00:00:00Z'.length);
  const years = Math.floor(left / (365 * DAY));
  const length = years >= 2 ? `${years} years` : `${Math.round(left / DAY)} days`;
  const text = `check-ins are paused until ${end}, which is ${length} from now`;
  const message = `Your ${text}. Until then, no key opens by your silence. If you did not mean that, end the pause on the owner's page, or run: emergency-access resume`;
  return [
    {
      ...TO_OWNER,
      id: `long pause ${until}`,
      title: 'Check-ins are paused for a long time',
      text,
      message,
      remindEvery: 30 * DAY,
    },
  ];
}

function tokenLimit(context: CommandContext): WarningFinding[] {
  const limit = new TokenLimit(context);
  if (limit.timeToWarning() > 0) return [];
  const left = limit.timeLeft();
  if (left <= 0) {
    const text = 'check-ins by token and from other hosts no longer count, because owner.confirm_every has passed';
    const message = `Your ${text}. Keys with a silence rule will start to open unless you confirm that you are there. ${HOW_TO_CONFIRM}`;
    return [{ ...TO_OWNER, id: 'tokens stopped', title: 'Your check-in tokens no longer count', text, message }];
  }
  const text = `check-ins by token and from other hosts stop counting in ${durationInWords(left)}, unless the owner confirms`;
  const message = `Your check-ins by token and from other hosts stop counting in ${durationInWords(left)}, unless you confirm that you are still there (owner.confirm_every). ${HOW_TO_CONFIRM}`;
  // That makes three messages in the last quarter of the period.
  const remindEvery = (context.config().owner?.confirm_every ?? Infinity) / 12;
  return [{ ...TO_OWNER, id: 'tokens stop soon', title: 'Time to confirm your check-ins', text, message, remindEvery }];
}

function failedForwards({ store, config }: CommandContext): WarningFinding[] {
  return otherHosts(config().owner).flatMap(({ id, name }) => {
    const failure = store.table('forward').get(id)?.failure;
    if (!failure) return [];
    const text = `check-ins have not reached ${name} since ${formatTime(failure.since)}: ${failure.error}`;
    const message = `Your ${text}. That host counts this time as silence. Check in there yourself, and check its address in owner.forward_checkins.`;
    const title = `Check-ins do not reach ${name}`;
    return [{ ...TO_OWNER, id: `forward ${name}`, title, text, message, delay: HOUR, remindEvery: 7 * DAY }];
  });
}

/** Set if `owner.checkin_links` is on, and nobody can get a link. */
export function checkInLinkWarning(config: Config): string | undefined {
  if (!config.owner?.checkin_links || linkRecipients(config).length > 0) return undefined;
  const cause = config.server.public_url
    ? "every backend of the owner is also in a key's holder_backends"
    : 'links need server.public_url';
  return `owner.checkin_links has no effect, because ${cause}`;
}

export function checkCheckIns(context: CommandContext): Finding[] {
  const { owner } = context.config();
  if (!owner) return [];
  const linkWarning = checkInLinkWarning(context.config());
  const stored = unlessBroken(() => [...longPause(context), ...tokenLimit(context), ...failedForwards(context)]);
  return [...(stored ?? []), ...(linkWarning ? [info({ type: 'config' }, linkWarning)] : [])];
}

/** The milliseconds until `owner.confirm_every` needs the next warning, so that the self-check can run then. */
export function untilTokenWarning(context: CommandContext): number {
  const limit = new TokenLimit(context);
  const next = unlessBroken(() => [limit.timeToWarning(), limit.timeLeft()].find((time) => time > 0));
  return next ?? Infinity;
}
