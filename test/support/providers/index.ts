// A stand-in for each type of backend, on loopback.
import { onTestFinished } from 'vitest';
import * as chat from './chat.ts';
import * as events from './events.ts';
import { HTTP_FAULTS, startHttp } from './http.ts';
import { matrix } from './matrix.ts';
import * as push from './push.ts';
import { twilio } from './sms.ts';
import { SMTP_FAULTS, startSmtp } from './smtp.ts';

const APIS = { ...push, matrix, ...chat, twilio, ...events };

export const TYPES = [...Object.keys(APIS), 'email'];

/** The names of the ways in which a type's stand-in can fail to confirm. */
export const faultsOf = (type) =>
  type === 'email' ? SMTP_FAULTS : Object.keys({ ...HTTP_FAULTS, ...APIS[type].faults });

/**
 * Starts a stand-in, which the caller closes. Every secret in it has the word "planted" in it.
 *
 * - `section`: a section of the backends file that points at it
 * - `messages`: what it has stored, each with its `text`; `tries` also has those that met a fault
 * - `fault`: set it to one of `faultsOf(type)`, and `faultsLeft` to let it pass after so many messages
 * - `revoked`: set it to refuse the login
 */
export async function startProvider(type, options = {}) {
  const provider = await (type === 'email' ? startSmtp(options) : startHttp(APIS[type], options));
  provider.section = { backend: type, ...provider.section };
  return provider;
}

/** A stand-in that lasts as long as the test. */
export async function standIn(type, options = {}) {
  const provider = await startProvider(type, options);
  onTestFinished(provider.close);
  return provider;
}
