// Tells the owner of what is no incident, but must not pass unseen.

import type { CommandContext } from '../config/context.ts';
import type { Message } from '../store/values.ts';
import { DAY, formatDuration, formatTime, HOUR } from '../util/time.ts';
import type { IncidentNotifier } from './incident-notifier.ts';
import { hasPassed } from './incidents.ts';
import type { Advisory } from './problems.ts';

/** A step of the calendar that no time server makes. */
const JUMP = HOUR;
/** Between two runs of the daemon, a shorter gap is taken for downtime. */
const LONG_GAP = 30 * DAY;
const MAX_LISTED = 10;

const NEW_RECORD = {
  title: 'A new record has begun',
  message: `The daemon found no state database, and made one. On a new installation, there is nothing to do.
Otherwise the old record is lost, and with it all pauses, denials and freezes, open requests and approvals, and what was known of the key files. Silence counts from now.
Restore a backup with "emergency-access restore --state-only", or pause, deny and freeze again.`,
};

function asDraft(advisories: Advisory[]): Message {
  const more = advisories.length - MAX_LISTED;
  const messages = advisories.slice(0, MAX_LISTED).map(({ message }) => message);
  return {
    title: advisories.map(({ title }) => title).join('; '),
    message: [...messages, ...(more > 0 ? [`… and ${more} more.`] : [])].join('\n\n'),
    facts: { Details: 'emergency-access status' },
  };
}

export class Advisor {
  /** The calendar's time less the monotonic clock's, at the last look. */
  private offset?: number;

  constructor(
    private readonly context: CommandContext,
    private readonly incidentNotifier: IncidentNotifier,
  ) {}

  /** For something that happened once. It is kept until a backend has confirmed it. */
  add(topic: string, news: Pick<Advisory, 'title' | 'message' | 'personal'>): void {
    this.context.store.bestEffort('advisory').set(topic, news);
  }

  /** Sends what is due, of `holding` and of what happened once. False if some of it was not confirmed. */
  async tell(holding: Advisory[], signal: AbortSignal): Promise<boolean> {
    const { store, clock } = this.context;
    this.noticeNewRecord();
    this.noticeJump();
    const now = clock.wall();
    const [watch, events] = [store.bestEffort('watch'), store.bestEffort('advisory')];
    const before = new Map(watch.get('advisories'));
    const times = new Map(holding.map(({ topic }) => [topic, before.get(topic) ?? { since: now }]));
    const isDue = ({ topic, after = 0, every = Infinity }: Advisory): boolean => {
      const { since = now, told } = times.get(topic) ?? {};
      return told === undefined ? hasPassed(after, since, now) : hasPassed(every, told, now);
    };
    const due: Advisory[] = [
      ...[...events.all()].map(([topic, news]) => ({ topic, ...news })),
      ...holding.filter(isDue),
    ];

    let settled = true;
    for (const personal of [false, true]) {
      const batch = due.filter((advisory) => (advisory.personal ?? false) === personal);
      if (batch.length === 0) continue;
      const told = await this.incidentNotifier.advise(asDraft(batch), personal, signal);
      settled &&= told;
      for (const { topic } of told ? batch : []) {
        const { since } = times.get(topic) ?? {};
        if (since === undefined) events.set(topic, undefined);
        else times.set(topic, { since, told: now });
      }
    }
    if (JSON.stringify([...times]) !== JSON.stringify([...before])) watch.set('advisories', [...times]);
    return settled;
  }

  private noticeNewRecord(): void {
    const marks = this.context.store.bestEffort('store');
    if (!marks.get('new record')) return;
    this.add('new record', NEW_RECORD);
    marks.set('new record', undefined);
  }

  private noticeJump(): void {
    const { clock, store } = this.context;
    const now = clock.wall();
    const running = this.offset !== undefined;
    const lastCheck = store.bestEffort('watch').get('pulse')?.at ?? now;
    const jump = this.offset === undefined ? now - lastCheck : now - clock.mono() - this.offset;
    this.offset = now - clock.mono();
    if (jump > -JUMP && jump < (running ? JUMP : LONG_GAP)) return;
    const downtime = !running && jump > 0 ? ', or the daemon was down for that long' : '';
    this.add('calendar', {
      title: "The host's calendar has jumped",
      message: `The calendar has jumped ${jump > 0 ? 'forward' : 'back'} by ${formatDuration(Math.abs(jump))}${downtime}. If it is not ${formatTime(now)} now, set the clock: expiry dates, certificates and one-time codes go by it. No wait or silence was shortened.`,
    });
  }
}
