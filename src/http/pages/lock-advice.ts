// When a key opens and when it closes again, as its holder is told.
import type { Key } from '../../config/schema.ts';
import type { Prospect } from '../../unlock/outlook.ts';
import { needsRequest } from '../../unlock/rules.ts';
import type { LockView } from '../../unlock/view.ts';
import { type Content, type Html, html } from '../../util/html.ts';
import { DAY, durationInWords, formatTime, SECOND } from '../../util/time.ts';
import { BUTTONS, BY_GRANT, listInWords, ruleInWords } from './key-words.ts';
import { when } from './layout.ts';

export interface LockOutlook {
  key: Key;
  lock: LockView;
  prospects: Prospect[];
  now: number;
}

const WHY_DELAYED: Record<NonNullable<LockView['delayed']>, string> = {
  owner_not_told: 'the owner has not been reached yet',
  address_down: 'a fault at this address may keep the owner from answering',
};

/** An expiry that is further off would only distract. */
const FAR_OFF = 365 * DAY;

function after(ms: number, now: number): Html {
  return when(formatTime(now + ms), now);
}

function opensIf({ rule, earliest, askIn }: Prospect, { lock, now }: LockOutlook): Html {
  const denied = lock.state === 'denied';
  const again = denied || lock.request ? 'again ' : '';
  const soon = !askIn || (denied && askIn < Date.parse(lock.retry_at ?? '') - now + SECOND);
  const time = soon ? (denied ? 'then' : 'now') : html`${after(askIn, now)}, since an earlier request would run out,`;
  const owner = rule.silence ? 'does not check in (show a sign of life)' : 'does not say no';
  return html`<p>If ${askIn !== undefined && html`you ask ${again}${time} and `}the owner ${owner}, the key opens
    <b>${after(earliest, now)}</b> at the earliest.</p>`;
}

function delay({ unwarned }: Prospect, { lock, prospects, now }: LockOutlook): Content {
  if (lock.delayed) {
    const latest = Math.min(...prospects.map((prospect) => prospect.latest));
    return html`<p><b>The wait is standing still</b>, because ${WHY_DELAYED[lock.delayed]}. So that time is moving later,
      but not for ever: while the server runs, the wait ends ${after(latest, now)} at the latest.</p>`;
  }
  return unwarned && html`<p>That time is moving later until a last warning has reached the owner.</p>`;
}

function closing({ rule, earliest, unwarned }: Prospect, { key, lock, now }: LockOutlook): Html {
  if (!needsRequest(rule)) return html`<p><b>It closes again</b> as soon as the owner checks in.</p>`;
  const lasts = earliest + key.open_for;
  const foreseeable = !lock.delayed && !unwarned && now + lasts < (key.expires ?? Infinity);
  const time = foreseeable && html`, which would be ${after(lasts, now)}`;
  return html`<p><b>It closes again</b> ${durationInWords(key.open_for)} after it opens${time}${rule.silence && ', or sooner if the owner checks in'}.
    Come back to this address while it is open.</p>`;
}

function otherWay({ rule, earliest, askIn }: Prospect, { key, lock, now }: LockOutlook): Html {
  const approvers = (rule.approvals && lock.request?.approvals) || [];
  const time = earliest > 0 && (rule.silence || lock.request) && html`: ${after(earliest, now)} at the earliest`;
  const asking = time && !!askIn && html`, if you ask ${after(askIn, now)}`;
  const approved = approvers.length > 0 && ` Approved so far: ${listInWords(approvers)}.`;
  return html`<p>It opens ${ruleInWords(rule, key)}${time}${asking}.${approved}</p>`;
}

function standing({ lock, now }: LockOutlook): Html {
  if (lock.retry_at) {
    return html`<p>The owner has denied the request. You can ask again <b>${when(lock.retry_at, now)}</b>.</p>`;
  }
  if (lock.request) return html`<p>Your request has been passed on. Asking again does not restart any wait.</p>`;
  return html`<p>No request is open. To make one, press <b>${BUTTONS.ask}</b> further down.</p>`;
}

function expiry({ key: { expires }, now }: LockOutlook, opensIn = 0): Content {
  if (expires === undefined || expires > now + opensIn + FAR_OFF) return false;
  const time = when(formatTime(expires), now);
  if (now + opensIn < expires) return html`<p>The key expires ${time}, and cannot be fetched after that.</p>`;
  return html`<p class="bad"><b>But the key expires before then</b>, ${time}, so waiting will not get it. Tell whoever
    looks after this server.</p>`;
}

/** For a key that is not open: the soonest that it opens with nobody's help. */
export function openingAdvice(view: LockOutlook): Html {
  const soonest = view.prospects.find((prospect) => !prospect.lacksApprovals);
  const forecast = soonest
    ? [opensIf(soonest, view), delay(soonest, view), closing(soonest, view)]
    : html`<p>Waiting alone will not open it: somebody has to agree. Get in touch with them if you can.</p>`;
  return html`<div class="card" role="status">${standing(view)}${forecast}${expiry(view, soonest?.earliest)}</div>`;
}

/** The ways that `openingAdvice` leaves out. */
export function otherWays(view: LockOutlook): Html {
  const { key, prospects } = view;
  const soonest = prospects.find((prospect) => !prospect.lacksApprovals);
  const others = prospects.filter((prospect) => prospect !== soonest);
  const closingIsSaid = soonest && needsRequest(soonest.rule);
  const closes = html`Once somebody has opened it, <b>it closes again</b> after ${durationInWords(key.open_for)}.`;
  return html`${others.length > 0 && html`<h2>${soonest ? 'Other ways' : 'How it opens'}</h2>`}
    ${others.map((prospect) => otherWay(prospect, view))}
    <p>${BY_GRANT} ${!closingIsSaid && closes}</p>`;
}

/** For a key that is open. Nothing if it always is. */
export function closingAdvice(view: LockOutlook): Content {
  const { key, lock, prospects, now } = view;
  if (!key.unlock) return expiry(view);
  const holding = prospects.filter(({ earliest, lacksApprovals }) => earliest === 0 && !lacksApprovals);
  const bySilence = holding.some(({ rule }) => !needsRequest(rule));
  const closes =
    lock.open_until && !bySilence
      ? html`${when(lock.open_until, now)}, or sooner if the owner shuts it`
      : 'as soon as the owner checks in (shows a sign of life)';
  return html`<div class="card" role="status"><p>The key is open now. <b>It closes again</b> ${closes}.</p>${expiry(view)}</div>`;
}
