// Tells a holder when a key opens and when it closes again.
import type { Key } from '../../config/schema.ts';
import type { Reader } from '../../languages/reader.ts';
import type { Prospect } from '../../unlock/outlook.ts';
import { needsRequest } from '../../unlock/rules.ts';
import type { LockView } from '../../unlock/view.ts';
import { type Content, type Html, html, paragraph } from '../../util/html.ts';
import { DAY, formatTime, SECOND } from '../../util/time.ts';
import { describeRule } from './key-description.ts';
import { when } from './layout.ts';

export interface LockOutlook {
  key: Key;
  lock: LockView;
  /** One for each rule, the soonest first. */
  prospects: Prospect[];
  now: number;
  reader: Reader;
}

/** An expiry that is further away than this is not mentioned. */
const DISTANT_EXPIRY = 365 * DAY;

function timeAfter(ms: number, { now, reader }: LockOutlook): Html {
  return when(formatTime(now + ms), now, reader);
}

/** The rule that opens the key soonest without anybody's approval. */
function soonestUnaided({ prospects }: LockOutlook): Prospect | undefined {
  return prospects.find((prospect) => !prospect.lacksApprovals);
}

function requestState({ lock, now, reader }: LockOutlook): Html {
  if (lock.retry_at) return reader.html('locked.denied', { time: when(lock.retry_at, now, reader) });
  if (lock.request) return reader.html('locked.asked');
  return reader.html('locked.notAsked', { button: reader.text('button.ask') });
}

/** The earliest opening, and when the holder has to ask for that. */
function openingTime({ earliest, askIn }: Prospect, view: LockOutlook): Html {
  const { lock, now, reader } = view;
  const time = timeAfter(earliest, view);
  if (askIn === undefined) return reader.html('locked.opens', { time });
  if (askIn === 0) return reader.html('locked.opensIfAskedNow', { time });
  const asksWhenDenialEnds = lock.retry_at && now + askIn < Date.parse(lock.retry_at) + SECOND;
  if (asksWhenDenialEnds) return reader.html('locked.opensIfAskedThen', { time });
  const entry = lock.request || lock.retry_at ? 'locked.opensIfAskedAgain' : 'locked.opensIfAskedLater';
  return reader.html(entry, { time, askTime: timeAfter(askIn, view) });
}

function delay({ unwarned }: Prospect, view: LockOutlook): Content {
  const { lock, prospects, reader } = view;
  if (!lock.delayed) return unwarned && paragraph(reader.html('locked.ownerNotWarned'));
  const latest = Math.min(...prospects.map((prospect) => prospect.latest));
  return paragraph(
    reader.html(lock.delayed === 'address_down' ? 'locked.pausedAddressDown' : 'locked.pausedOwnerNotTold'),
    reader.html('locked.pausedUntil', { time: timeAfter(latest, view) }),
  );
}

function closingTime({ rule, earliest, unwarned }: Prospect, view: LockOutlook): Html {
  const { key, lock, now, reader } = view;
  if (!needsRequest(rule)) return paragraph(reader.html('locked.closesAtCheckIn'));
  const closesIn = earliest + key.open_for;
  const isKnown = !lock.delayed && !unwarned && now + closesIn < (key.expires ?? Infinity);
  return paragraph(
    reader.html('locked.openFor', { duration: reader.duration(key.open_for) }),
    isKnown && reader.html('locked.openUntil', { time: timeAfter(closesIn, view) }),
    rule.silence && reader.html('locked.closesSooner'),
  );
}

function expiry({ key: { expires }, now, reader }: LockOutlook, opensIn = 0): Content {
  if (expires === undefined || expires > now + opensIn + DISTANT_EXPIRY) return false;
  const time = when(formatTime(expires), now, reader);
  if (now + opensIn < expires) return paragraph(reader.html('expiry.soon', { time }));
  return html`<p class="bad">${reader.html('expiry.tooSoon', { time })}</p>`;
}

function waitingAdvice(prospect: Prospect, view: LockOutlook): Content {
  const ownerCanStop = view.reader.html(prospect.rule.silence ? 'locked.ownerCanCheckIn' : 'locked.ownerCanDeny');
  return [paragraph(openingTime(prospect, view), ownerCanStop), delay(prospect, view), closingTime(prospect, view)];
}

/** For a key that is locked: how soon it opens without anybody's help. */
export function openingAdvice(view: LockOutlook): Html {
  const soonest = soonestUnaided(view);
  const advice = soonest ? waitingAdvice(soonest, view) : paragraph(view.reader.html('locked.needsSomebody'));
  return html`<div class="card" role="status">${paragraph(requestState(view))}${advice}${expiry(view, soonest?.earliest)}</div>`;
}

function otherWay(prospect: Prospect, view: LockOutlook): Html {
  const { key, lock, reader } = view;
  const { rule, earliest, approvals: approvers } = prospect;
  const hasDate = earliest > 0 && (rule.silence !== undefined || lock.request !== undefined);
  return paragraph(
    describeRule(rule, key, reader),
    hasDate && openingTime(prospect, view),
    approvers.length > 0 && reader.html('locked.approvedSoFar', { names: reader.list(approvers) }),
  );
}

/** The rules that `openingAdvice` leaves out, and the owner's grant. */
export function otherWays(view: LockOutlook): Content {
  const { key, prospects, reader } = view;
  const soonest = soonestUnaided(view);
  const others = prospects.filter((prospect) => prospect !== soonest);
  const saidHowLong = soonest !== undefined && needsRequest(soonest.rule);
  const howLong = reader.html('locked.openFor', { duration: reader.duration(key.open_for) });
  return [
    others.length > 0 && html`<h2>${reader.html(soonest ? 'locked.otherWays' : 'locked.howItOpens')}</h2>`,
    others.map((prospect) => otherWay(prospect, view)),
    paragraph(reader.html('rule.grant'), !saidHowLong && howLong),
  ];
}

/** For a key that is open: when it closes again, or expires. */
export function closingAdvice(view: LockOutlook): Content {
  const { key, lock, now, reader } = view;
  if (!key.unlock) return expiry(view);
  const closes = lock.open_until
    ? reader.html('open.until', { time: when(lock.open_until, now, reader) })
    : reader.html('open.untilCheckIn');
  return html`<div class="card" role="status">${paragraph(closes)}${expiry(view)}</div>`;
}
