// What is said to whom when a lock changes.

import { ownerPageLink, publicLink } from '../config/links.ts';
import type { Config } from '../config/load.ts';
import { DENY_ROUTE } from '../config/relations.ts';
import type { Key } from '../config/schema.ts';
import type { Link, Lock, Message, Notice, UnlockRequest } from '../store/values.ts';
import { formatDuration } from '../util/time.ts';
import type { News } from './machine.ts';

type Asked = Pick<UnlockRequest, 'id' | 'source' | 'token'>;

const KEYS_NAMED = 10;

export function audienceOf(audience: Notice['audience'], key: Key, config: Config): string[] {
  const owner = config.owner?.backends ?? [];
  const approvers = [...key.approvers.values()].flatMap(({ backends }) => backends);
  return [
    ...new Set({ owner, approvers, holders: key.holder_backends, alerted: [...key.backends, ...owner] }[audience]),
  ];
}

/** What every message to the owner about an open request has: its facts, and the way to deny it. */
function aboutRequest(key: Key, { id, source, token }: Asked, config: Config): Pick<Message, 'facts' | 'link' | 'tag'> {
  const url = publicLink(config, `${DENY_ROUTE}/${token}`);
  return {
    facts: { Key: key.id, Source: source, Request: id, Deny: url ?? `emergency-access deny ${key.id}` },
    link: url ? { label: 'Deny', url, post: true } : undefined,
    tag: id,
  };
}

export function requestAlert(key: Key, request: Asked, config: Config): Message {
  const waits = key.unlock?.flatMap((rule) => rule.wait ?? []) ?? [];
  const outlook = waits.length > 0 ? `Its wait is ${formatDuration(Math.min(...waits))}.` : 'It is locked.';
  return {
    id: request.id,
    title: `Key requested: ${key.id}`,
    message: `Someone with the password asks for the key ${key.id}. ${outlook} Deny it if this is not right.`,
    urgent: true,
    ...aboutRequest(key, request, config),
  };
}

/** One message in place of the owner's `notices` of one stage of a silence, of which `first` is one. */
export function silenceDigest(first: Notice, notices: Notice[]): Message {
  const ids = [...new Set(notices.map((notice) => notice.key_id))];
  const keys = `${ids.length} ${ids.length === 1 ? 'key' : 'keys'}`;
  const left = formatDuration(Math.min(...notices.map((notice) => notice.silence?.left ?? Infinity)));
  const [title, message] = {
    due: [first.draft.title, `Please check in within ${left}, or ${keys} will start to open.`],
    overdue: [
      first.draft.title,
      `You have not checked in. ${keys} can open, the first ${left} after this warning, unless you do.`,
    ],
    opened: [
      `Key is open: ${keys}`,
      `You have not checked in, so ${keys} can now be fetched with their passwords. Check in to close them.`,
    ],
    closed: [`Key is closed: ${keys}`, `${keys} that your silence had opened are locked again.`],
  }[first.silence?.stage ?? 'due'] as [string, string];
  const more = ids.length > KEYS_NAMED ? ` and ${ids.length - KEYS_NAMED} more` : '';
  const facts = { ...first.draft.facts, Key: undefined, Keys: ids.slice(0, KEYS_NAMED).join(', ') + more };
  return { ...first.draft, title, message, facts };
}

export function noticesFor(
  news: News,
  key: Key,
  { before, lock }: Record<'before' | 'lock', Lock>,
  config: Config,
): Notice[] {
  const { id } = key;
  const { request, silence, opening } = lock;
  const notice = (topic: string, audience: Notice['audience'], draft: Message, more?: Partial<Notice>): Notice => ({
    key_id: id,
    topic,
    audience,
    draft: { ...draft, facts: { Key: id, ...draft.facts } },
    told: [],
    ...more,
  });
  const linkTo = (label: string, route: string): Link | undefined => {
    const url = publicLink(config, route);
    return url ? { label, url } : undefined;
  };
  const ownerPage = { facts: { 'Owner page': ownerPageLink(config)?.url } };
  const keyPage = linkTo("The key's page", key.route);
  const deniable = request && aboutRequest(key, request, config);
  const ofRequest = { request: request?.id };

  switch (news.event) {
    case 'request_opened': {
      if (!request) return [];
      const alert = requestAlert(key, request, config);
      const link = linkTo('Look at the request', `${key.route}/approve`);
      const facts = { Source: request.source, Request: request.id, Approve: link?.url ?? `${key.route}/approve` };
      const message = `Someone with the password asks for the key ${id}. Make sure who it is before you approve it with your own password.`;
      return [
        notice('request', 'owner', alert, { ...ofRequest, told: key.backends }),
        notice('request', 'approvers', { ...alert, message, facts, link }, ofRequest),
      ];
    }
    case 'wait_halfway':
    case 'wait_ending': {
      const urgent = news.event === 'wait_ending';
      const title = `${urgent ? 'Last warning' : 'Reminder'}: ${id} was requested`;
      const message = `The wait for the key ${id} ends in ${formatDuration(news.left)}, unless you deny the request.`;
      return [notice('request', 'owner', { title, message, urgent, ...deniable }, ofRequest)];
    }
    case 'approved': {
      const message = `${news.approver} approved the request for the key ${id}. Deny it if this is not right.`;
      return [notice(`approval ${news.approver}`, 'owner', { title: `Approval for ${id}`, message, ...deniable })];
    }
    case 'denied': {
      if (!before.request) return [];
      const message = `The request for the key ${id} was denied. If you do not know who asked, change its password: emergency-access passwd ${id}`;
      return [notice('denial', 'alerted', { title: `Denied: ${id}`, message, facts: { Request: before.request.id } })];
    }
    case 'checkin_due': {
      const message = `Please check in within ${formatDuration(news.left)}, or the key ${id} will start to open.`;
      const more: Partial<Notice> = { since: silence?.since, silence: { stage: 'due', left: news.left } };
      return [notice('due', 'owner', { title: 'Time to check in', message, ...ownerPage }, more)];
    }
    case 'checkin_overdue': {
      const { warning, left } = news;
      const message = `You have not checked in. The key ${id} can open ${formatDuration(left)} after this warning, unless you do.`;
      const draft = { title: 'Last warning: check-in overdue', message, urgent: true, ...ownerPage };
      return [
        notice(`overdue ${warning}`, 'owner', draft, {
          since: silence?.since,
          warning,
          silence: { stage: 'overdue', left },
        }),
      ];
    }
    case 'opened': {
      const title = `Key is open: ${id}`;
      const until = opening ? `for ${formatDuration(opening.lasts)}` : 'until the owner checks in';
      const message = `The key ${id} can now be fetched with its password, ${until}.`;
      const forHolders = `${message}\n\n${key.instructions ?? ''}`.trim();
      const forOwner = `${message} If this is not right, ${opening ? 'deny it' : 'check in'}.`;
      return [
        notice('door', 'holders', {
          title,
          message: forHolders,
          facts: { Address: keyPage?.url ?? key.route },
          link: keyPage,
        }),
        notice(
          'door',
          'owner',
          { title, message: forOwner, ...(deniable ?? ownerPage) },
          { silence: opening ? undefined : { stage: 'opened' } },
        ),
      ];
    }
    case 'closed': {
      const draft = { title: `Key is closed: ${id}`, message: `The key ${id} is locked again.` };
      return [
        notice('door', 'holders', { ...draft, link: keyPage }),
        notice('door', 'owner', draft, { silence: before.opening ? undefined : { stage: 'closed' } }),
      ];
    }
    default:
      return [];
  }
}
