// Asks one daemon for its share.

import { unescape as unescapeUrl } from 'node:querystring';
import { basicLogin } from '../../src/notify/transport/basic-login.ts';
import type { Http } from '../../src/notify/transport/http.ts';
import type { Reply } from '../../src/notify/transport/reply.ts';
import { isLoopback } from '../../src/util/addresses.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { oneLine, scrubber } from '../../src/util/text.ts';
import { MAX_ANSWER_MIB } from '../client/http-client.ts';
import { REASON_REQUIRED } from '../client/reason.ts';
import { findShares } from '../keys/find-shares.ts';
import type { Share } from '../keys/share.ts';
import { asText } from '../keys/wrapping.ts';
import { UsageError } from '../terminal/command.ts';

export interface KeyHost {
  /** Without the user name. */
  url: string;
  user: string;
}

export class WrongLogin extends Failure {}

/** Parses `https://USER@HOST/ROUTE`. Errors use `label` and never the address, which may hold a password. */
export function parseKeyHost(address: string, label: string, defaultUser?: string): KeyHost {
  const url = URL.parse(address);
  const refuse = (why: string): never => {
    throw new UsageError(`${label} ${why}.`);
  };
  if (!url || !/^https?:$/.test(url.protocol)) return refuse('must look like https://USER@HOST/ROUTE');
  if (url.password) refuse('holds a password, which other users of this host can see. Leave it out: it is asked for');
  if (url.protocol === 'http:' && !isLoopback(url.hostname)) {
    refuse(`is plain HTTP to ${url.host}, which would show the password and the share to the network. Use https://`);
  }
  const user = unescapeUrl(url.username) || defaultUser;
  if (!user) return refuse('has no user name. Write https://USER@HOST/ROUTE, or give --user');
  // Without the query, so that a copied ?format=raw does no harm.
  return { url: url.origin + url.pathname, user };
}

function describeRefusal({ status, json, headers }: Reply): string {
  if (status >= 300 && status < 400) return `answered with a redirect (HTTP ${status}), which is never followed`;
  if (json.code === 'reason_required') return `gave no key (HTTP ${status}): ${REASON_REQUIRED}`;
  const said = typeof json.error === 'string' ? `: ${json.error}` : '';
  const details = { failed: json.failed_backends, opens: json.available_at, 'seconds to wait': headers['retry-after'] };
  const notes = Object.entries(details).map(([name, value]) => (value ? `; ${name}: ${JSON.stringify(value)}` : ''));
  return `gave no key (HTTP ${status})${said}${notes.join('').replace(/["[\]]/g, '')}`;
}

/** This is a real release, which sends alerts. Throws a Failure that names the daemon and says why it gave no share. */
export async function requestShares(
  { url, user }: KeyHost,
  password: string,
  http: Http,
  headers: Record<string, string> = {},
): Promise<Share[]> {
  const authorization = basicLogin(user, password);
  const reply = await http('GET', url, { headers: { ...headers, authorization }, maxReplyMiB: MAX_ANSWER_MIB }).catch(
    (error: unknown) => {
      throw new Failure(`${url} is out of reach: ${oneLine(messageOf(error))}.`);
    },
  );
  const { key_part, encoding } = reply.json;
  if (reply.status === 401) throw new WrongLogin(`${url} refused the user name or password.`);
  if (reply.status !== 200 || typeof key_part !== 'string') {
    throw new Failure(`${url} ${oneLine(scrubber([password])(describeRefusal(reply)), 300)}.`);
  }
  const text = encoding === 'base64' ? asText(Buffer.from(key_part, 'base64')) : key_part;
  const found = findShares(text, `The key at ${url}`);
  const errors = found.filter((one) => one instanceof Failure);
  if (errors.length === found.length) throw new Failure(errors.map(({ message }) => message).join('\n'));
  for (const { message } of errors) console.error(message);
  return found.flatMap((one) => (one instanceof Failure ? [] : [one]));
}
