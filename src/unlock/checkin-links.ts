// `owner.checkin_links`: a reminder to check in carries a link that does it. A link has two tokens. The one in the
// message's text leads to a page, where a person must tick a box, so that a mail scanner cannot use it. The other checks
// in with a bare POST, and is only ever put into the button of a push notification.

import { randomBytes } from 'node:crypto';
import type { CommandContext } from '../config/context.ts';
import { publicLink } from '../config/links.ts';
import type { Config } from '../config/load.ts';
import { CHECKIN_ROUTE } from '../config/relations.ts';
import type { CheckInLink, Link, Notice } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';
import { graceLeft, rulesOf } from './rules.ts';
import type { StoredLocks } from './stored-locks.ts';

export const CHECKIN_LINK_ROUTE = `${CHECKIN_ROUTE}/link`;

/** Links that have ended are kept for a while, so that a second tap on one does not count as a failed login. */
const MAX_ENDED_LINKS = 20;

export interface FoundLink {
  /** The token is that of the push button, and not that of the page. */
  isOneTap: boolean;
  hasEnded: boolean;
}

/** The backends that get links: those that the owner listed, but none that tells a holder, even as a successor. */
export function linkRecipients(config: Config): string[] {
  const { owner, keys, server } = config.asWritten ?? config;
  if (!owner?.checkin_links || !server.public_url) return [];
  const holderBackends = new Set([...keys.values(), ...config.keys.values()].flatMap((key) => key.holder_backends));
  return owner.backends.filter((backend) => !holderBackends.has(backend));
}

function newToken(): string {
  return randomBytes(16).toString('hex');
}

/** Every method throws a StoreError when the database cannot be used. */
export class CheckInLinks {
  constructor(
    private readonly context: CommandContext,
    private readonly locks: StoredLocks,
  ) {}

  /** The link for a message that is made of these notices, if they ask for a check-in. A retry gets the same link. */
  linkFor(notices: Notice[]): Link | undefined {
    const silences = this.silencesOf(notices);
    if (silences.length === 0 || this.isAnyGraceOver()) return undefined;
    const existing = this.stored().find((link) => JSON.stringify(link.silences) === JSON.stringify(silences));
    const { pageToken, oneTapToken } = existing ?? this.add(silences);
    const urlOf = (token: string): string | undefined =>
      publicLink(this.context.config(), `${CHECKIN_LINK_ROUTE}/${token}`);
    const url = urlOf(pageToken);
    return url ? { label: 'Check in', url, post: true, postUrl: urlOf(oneTapToken) } : undefined;
  }

  find(token: string): FoundLink | undefined {
    // Comparing digests prevents a timing attack on the token.
    const matches = (other: string): boolean => sha256(other) === sha256(token);
    const link = this.stored().find(({ pageToken, oneTapToken }) => matches(pageToken) || matches(oneTapToken));
    return link && { isOneTap: matches(link.oneTapToken), hasEnded: this.hasEnded(link) };
  }

  private silencesOf(notices: Notice[]): CheckInLink['silences'] {
    return notices.flatMap(({ key_id, since, silence }) => {
      const asksForCheckIn = silence?.stage === 'due' || silence?.stage === 'overdue';
      const key = this.context.config().keys.get(key_id);
      if (!asksForCheckIn || !key || since === undefined) return [];
      const entry = { key_id, since, login: this.locks.get(key).login };
      return this.isRunning(entry) ? [entry] : [];
    });
  }

  /** A check-in starts new silences, which is why a link works only once. */
  private hasEnded({ silences }: CheckInLink): boolean {
    return !silences.every((silence) => this.isRunning(silence)) || this.isAnyGraceOver();
  }

  /** Whether the key is still in this silence. */
  private isRunning({ key_id, since, login }: CheckInLink['silences'][number]): boolean {
    const key = this.context.config().keys.get(key_id);
    if (!key) return false;
    const lock = this.locks.get(key);
    return lock.silence?.since === since && lock.login === login;
  }

  /** A check-in is for every key, so it would also lock one that the link's message was not about. */
  private isAnyGraceOver(): boolean {
    const now = this.locks.running.now();
    return this.locks.keys().some((key) => {
      const { silence, opening } = this.locks.get(key);
      // An edit of the rules can drop the grace, and leave the opening that came of it.
      return opening?.silent || rulesOf(key).some((rule) => rule.silence && graceLeft(rule, silence, now) <= 0);
    });
  }

  private add(silences: CheckInLink['silences']): CheckInLink {
    const link = { pageToken: newToken(), oneTapToken: newToken(), silences };
    const links = this.stored();
    const forgotten = links.filter((other) => this.hasEnded(other)).slice(0, -MAX_ENDED_LINKS);
    this.context.store.table('checkin').set('links', [...links.filter((other) => !forgotten.includes(other)), link]);
    return link;
  }

  private stored(): CheckInLink[] {
    return this.context.store.table('checkin').get('links') ?? [];
  }
}
