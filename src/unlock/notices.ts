// What is said to whom when a lock changes.

import type { Config } from '../config/load.ts';
import { DENY_ROUTE } from '../config/relations.ts';
import type { Key } from '../config/schema.ts';
import type { Draft, Lock, Notice, UnlockRequest } from '../store/values.ts';
import { formatDuration } from '../util/time.ts';
import type { News } from './machine.ts';

export function audienceOf({ audience }: Notice, key: Key, config: Config): string[] {
  if (audience === 'approvers') return [...new Set([...key.approvers.values()].flatMap(({ backends }) => backends))];
  return audience === 'holders' ? key.holder_backends : (config.owner?.backends ?? []);
}

/** Undefined without `server.public_url`: a request's Host header is anybody's to choose. */
function linkTo(route: string, config: Config): string | undefined {
  return config.server.public_url && config.server.public_url + encodeURI(route);
}

export function requestFacts(
  key: Key,
  { id, source, token }: Pick<UnlockRequest, 'id' | 'source' | 'token'>,
  config: Config,
): Draft['facts'] {
  const deny = linkTo(`${DENY_ROUTE}/${token}`, config) ?? `emergency-access deny ${key.id}`;
  return { Key: key.id, Source: source, Request: id, Deny: deny };
}

export function noticesFor(news: News, key: Key, { request, silence, opening }: Lock, config: Config): Notice[] {
  const { id } = key;
  const notice = (topic: string, audience: Notice['audience'], draft: Draft, more?: Partial<Notice>): Notice => ({
    key_id: id,
    topic,
    audience,
    draft: { ...draft, facts: { Key: id, ...draft.facts } },
    told: [],
    ...more,
  });
  const ownerPage = { 'Owner page': linkTo(config.owner?.route ?? '', config) };
  const facts = request && requestFacts(key, request, config);
  const ofRequest = { request: request?.id };
  const left = 'left' in news ? formatDuration(news.left) : '';

  switch (news.event) {
    case 'request_opened': {
      const title = `Key requested: ${id}`;
      const route = `${key.route}/approve`;
      const approve = { Source: request?.source, Request: request?.id, Approve: linkTo(route, config) ?? route };
      const message = `Someone with the password asks for the key ${id}.`;
      const advice = 'Make sure who it is before you approve it with your own password.';
      return [
        notice('request', 'owner', { title, message, facts, urgent: true }, { ...ofRequest, told: key.backends }),
        notice(
          'request',
          'approvers',
          { title, message: `${message} ${advice}`, facts: approve, urgent: true },
          ofRequest,
        ),
      ];
    }
    case 'wait_halfway':
    case 'wait_ending': {
      const urgent = news.event === 'wait_ending';
      const title = `${urgent ? 'Last warning' : 'Reminder'}: ${id} was requested`;
      const message = `The wait for the key ${id} ends in ${left}, unless you deny the request.`;
      return [notice('request', 'owner', { title, message, facts, urgent }, ofRequest)];
    }
    case 'approved': {
      const message = `${news.approver} approved the request for the key ${id}.`;
      return [notice(`approval ${news.approver}`, 'owner', { title: `Approval for ${id}`, message, facts })];
    }
    case 'checkin_due': {
      const message = `Please check in within ${left}, or the key ${id} will start to open.`;
      return [
        notice('due', 'owner', { title: 'Time to check in', message, facts: ownerPage }, { since: silence?.since }),
      ];
    }
    case 'checkin_overdue': {
      const message = `You have not checked in. The key ${id} can open ${left} after this warning, unless you do.`;
      const draft = { title: 'Last warning: check-in overdue', message, facts: ownerPage, urgent: true };
      return [notice(`overdue ${news.warning}`, 'owner', draft, { since: silence?.since, warning: news.warning })];
    }
    case 'opened': {
      const title = `Key is open: ${id}`;
      const until = opening ? `for ${formatDuration(opening.lasts)}` : 'until the owner checks in';
      const message = `The key ${id} can now be fetched with its password, ${until}.`;
      const address = { Address: linkTo(key.route, config) ?? key.route };
      return [
        notice('door', 'holders', { title, message: `${message}\n\n${key.instructions ?? ''}`.trim(), facts: address }),
        notice('door', 'owner', { title, message, facts: facts ?? ownerPage }),
      ];
    }
    case 'closed':
      return (['holders', 'owner'] as const).map((audience) =>
        notice('door', audience, { title: `Key is closed: ${id}`, message: `The key ${id} is locked again.` }),
      );
    default:
      return [];
  }
}
