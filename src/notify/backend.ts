// The contract between a provider's file and the code that all providers share.

import type { Backend } from '../config/backends-file.ts';
import type { Link, Quota } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';
import type { Http } from './transport/http.ts';

export interface Alert {
  /** New for each alert, the same for its retries. Letters, digits and hyphens. */
  id: string;
  /** One line. */
  title: string;
  /** Free text. This is the part that is cut to fit a provider's limit. */
  message: string;
  /** Lines of `Name: value`, under 700 characters in all, which are never cut. */
  facts: string;
  /** Only an urgent alert goes at the backend's configured priority; the others go at normal priority or below. */
  urgent: boolean;
  /** For a button, or a tap on the alert. It must never cost the alert. */
  link?: Link;
  /** Names an alert that repeats, for `cancel`. Letters, digits and hyphens. */
  tag?: string;
}

/** So little is left that it should be kept for releases. */
export function isLow({ remaining, limit }: Quota): boolean {
  return remaining <= Math.min(limit / 5, 200);
}

export interface Confirmation {
  /** The provider's id for the message, or its word of acceptance. */
  receipt: string;
  quota?: Quota;
}

/** What a silent probe found. A probe that finds a fault throws NotConfirmed. */
export interface Proof {
  /** What is now known to work, such as `login`. Empty if the provider has no silent probe. */
  proved: string[];
  /** What only a real message can show. */
  unproved: string[];
  warnings?: string[];
  quota?: Quota;
}

export interface Tools {
  /** Bound to this backend's CA and to the deadline. */
  http: Http;
  /** Aborts at the deadline. */
  signal: AbortSignal;
  /** The PEM text of `ca_file`. */
  ca?: string;
  /** `server.public_url`. */
  publicUrl?: string;
  /** Notes that one try of an alert leaves for the next, so that nobody gets it twice. */
  progress: Map<string, string>;
  /** This backend's notes, kept across restarts where the store allows. They count as secrets. Never throws. */
  memory: { get(name: string): string | undefined; set(name: string, value: string | undefined): void };
}

/** `Options` is the type's, from config/backends/. */
export interface Provider<Options> {
  /** One try. Resolves only if the provider has stored or queued this alert, and nothing shows that nobody gets it. */
  send(options: Options, alert: Alert, tools: Tools): Promise<Confirmation>;
  /** Finds out what it can without sending a message. */
  probe(options: Options, tools: Tools): Promise<Proof>;
  /** For a provider whose alerts can repeat: stops those with this tag. */
  cancel?(options: Options, tag: string, tools: Tools): Promise<void>;
}

/** A provider with the options of one backend. */
export interface BoundProvider {
  send(alert: Alert, tools: Tools): Promise<Confirmation>;
  probe(tools: Tools): Promise<Proof>;
  cancel?(tag: string, tools: Tools): Promise<void> | undefined;
}

/** A digest of all that decides where and how a backend's messages go. An option that is off counts as absent. */
export function settingsOf({ type, options = {}, ca }: Backend): string {
  const set = Object.entries(options).filter(
    ([, value]) => value !== undefined && value !== false && `${value}` !== '',
  );
  return sha256(JSON.stringify([type, ca, set.sort(([a], [b]) => (a < b ? -1 : 1))])).slice(0, 16);
}
