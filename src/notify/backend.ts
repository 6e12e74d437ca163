// The interface that each provider in backends/ implements, and what the shared code passes to it.

import type { Backend } from '../config/backends-file.ts';
import type { Link, Quota } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';
import type { Http } from './transport/http.ts';

export interface Alert {
  /** New for each alert, the same for its retries. Letters, digits and hyphens. */
  id: string;
  /** One line. */
  title: string;
  /** Free text. It is truncated to fit a provider's limit. */
  message: string;
  /** Lines of `Name: value`, under 700 characters in all, which are never cut. */
  facts: string;
  /** The holder's reason, already defanged. It is shown after the facts, and is truncated only after `message` is. */
  reason?: string;
  /** A test alert. */
  drill?: true;
  /** Only an urgent alert goes at the backend's configured priority; the others go at normal priority or below. */
  urgent: boolean;
  /** The target of a button, or of a tap on the alert. If the provider refuses it, the alert is sent without it. */
  link?: Link;
  /** Identifies a repeating alert, so that `cancel` can stop it. Letters, digits and hyphens. */
  tag?: string;
}

/** Whether so little of the quota is left that the rest should be saved for releases. */
export function isLow({ remaining, limit }: Quota): boolean {
  return remaining <= Math.min(limit / 5, 200);
}

export interface Pending {
  /** The provider's ids of messages that it has passed on, but that may still fail. */
  pending?: string[];
}

export interface Confirmation extends Pending {
  /** The provider's id for the message, or else its reply that accepted the message. */
  receipt: string;
  quota?: Quota;
}

/** The result of a probe, which sends no message. A probe that finds a failure throws NotConfirmed instead. */
export interface Proof {
  /** What is now known to work, such as `login`. Empty if the provider cannot be probed. */
  proved: string[];
  /** What only a real message can show. */
  unproved: string[];
  warnings?: string[];
  quota?: Quota;
}

/** What the Notifier passes to a provider for one message or probe. */
export interface Tools {
  /** Bound to this backend's CA and to the deadline. */
  http: Http;
  /** Aborts at the deadline. */
  signal: AbortSignal;
  /** The PEM text of `ca_file`. */
  ca?: string;
  /** `server.public_url`. */
  publicUrl?: string;
  /** State that is shared by all tries of one alert, so that a retry does not send it to the same person twice. */
  progress: Map<string, string>;
  /** Values that this backend keeps across restarts, such as a login token. They are secrets. It never throws. */
  memory: { get(name: string): string | undefined; set(name: string, value: string | undefined): void };
}

/** `Options` is the type of the provider's options, from config/backends/. */
export interface Provider<Options> {
  /** Makes one try. It resolves only if the provider has stored or queued the alert and reports no sign of its loss. */
  send(options: Options, alert: Alert, tools: Tools): Promise<Confirmation>;
  /** Checks as much as it can without sending a message. */
  probe(options: Options, tools: Tools): Promise<Proof>;
  /** For a provider that returns `pending`: reads the status again. It throws Undelivered if a message has failed. */
  recheck?(options: Options, ids: string[], tools: Tools): Promise<Pending>;
  /** For a provider whose alerts can repeat: stops those with this tag. */
  cancel?(options: Options, tag: string, tools: Tools): Promise<void>;
}

/** A provider with the options of one backend. */
export interface BoundProvider {
  send(alert: Alert, tools: Tools): Promise<Confirmation>;
  probe(tools: Tools): Promise<Proof>;
  recheck?(ids: string[], tools: Tools): Promise<Pending> | undefined;
  cancel?(tag: string, tools: Tools): Promise<void> | undefined;
}

/** A hash of the settings that decide where and how messages are sent. An option that is off counts as absent. */
export function settingsOf({ type, options = {}, ca }: Backend): string {
  const set = Object.entries(options).filter(
    ([, value]) => value !== undefined && value !== false && `${value}` !== '',
  );
  return sha256(JSON.stringify([type, ca, set.sort(([a], [b]) => (a < b ? -1 : 1))])).slice(0, 16);
}
