// Helpers for reading a provider's reply, whose content cannot be trusted to have any shape.
import type { Cause, Quota } from '../../store/values.ts';
import { SECOND } from '../../util/time.ts';
import { NotConfirmed } from './not-confirmed.ts';

export type Json = Record<string, unknown>;

export interface Reply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
  /** Empty unless the text is a JSON object. */
  json: Json;
}

/** The value if it is an object, else an empty one. */
export function asObject(value: unknown): Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Json) : {};
}

export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** The value as text, if it can be a provider's id for something. */
export function asId(value: unknown): string | undefined {
  if (typeof value === 'number') return value > 0 ? String(value) : undefined;
  return typeof value === 'string' && /^[!-~]{1,255}$/.test(value) ? value : undefined;
}

export function asQuota(remaining: unknown, limit: unknown): Quota | undefined {
  const quota = { remaining: Number(remaining ?? Number.NaN), limit: Number(limit) };
  return quota.remaining >= 0 && quota.limit > 0 ? quota : undefined;
}

export function parseJson(text: string): Json {
  try {
    return asObject(JSON.parse(text));
  } catch {
    return {};
  }
}

/**
 * Formats the provider's own error text for the end of a message. Long parts are dropped rather than truncated,
 * because secrets are redacted later by exact match, and half a secret would not match.
 */
export function quote(...words: unknown[]): string {
  const text = words.filter((part) => typeof part === 'string' && part.trim() && part.length <= 400).join('; ');
  return text && `: ${text}`;
}

export interface ReplyDetails {
  /** The provider's own error text. */
  said?: unknown[];
  /** Overrides the cause that the HTTP status suggests. */
  cause?: Cause;
  /** Milliseconds, where the body says how long to wait. */
  wait?: number;
}

/** Turns a reply that did not confirm the message into an error. */
export function refusal(reply: Reply, { said = [], cause, wait }: ReplyDetails = {}): NotConfirmed {
  const { status, headers } = reply;
  if (status >= 300 && status < 400)
    return new NotConfirmed('rejected', `HTTP ${status}, a redirect, which is never followed. Check the address`);
  const page = isWebPage(reply);
  // A 401 or 403 with a web page comes from a proxy or firewall, so it says nothing about the token.
  const reason = page && [401, 403].includes(status) ? 'connection' : (cause ?? causeOf(status));
  const asked = [wait, retryAfter(headers['retry-after'])].find((ms) => ms !== undefined && ms >= 0);
  const retry = { quota: asked ?? SECOND, server: asked ?? 0, timeout: asked ?? 0 }[reason as string];
  const words = page ? aboutPage(status) : quote(...said);
  const note = status < 300 && !words ? ' without a confirmation' : '';
  return new NotConfirmed(reason, `HTTP ${status}${note}${words}`, retry, status);
}

/** Looks at the body, since Slack labels its one-word replies text/html. Cloudflare sends a bare "error code". */
export function isWebPage({ text, headers }: Reply): boolean {
  const isHtml = /html/i.test(String(headers['content-type'])) && /<[a-z!]/i.test(text) && !text.startsWith('{');
  return isHtml || /^\s*(<[a-z!]|error code: \d+\s*$)/i.test(text);
}

function aboutPage(status: number): string {
  const page = ": a web page answered in the provider's place";
  if (status >= 500 || status === 429) return page;
  if (status === 401) return `${page}, and wants a login of its own. Check the proxy in front of the server`;
  return `${page}. Check the address, and any proxy, firewall or bot challenge on the way`;
}

function causeOf(status: number): Cause {
  if (status === 401 || status === 403) return 'login';
  if (status === 408) return 'timeout';
  if (status === 429) return 'quota';
  return status >= 500 ? 'server' : 'rejected';
}

/** The header holds seconds or a date. NaN if it is neither. */
function retryAfter(header: unknown): number {
  const text = String(header);
  return /^\d+(\.\d+)?$/.test(text) ? Number(text) * SECOND : Math.max(0, Date.parse(text) - Date.now());
}
