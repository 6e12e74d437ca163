// One-time codes as authenticator apps make them: SHA-1, six digits, 30 seconds. The library is loaded on first use.

import type { CommandContext } from '../config/context.ts';
import { type Allowance, Budget } from '../notify/budget.ts';
import { Refusal, rateLimited } from '../util/refusal.ts';
import { sha256 } from '../util/sha256.ts';
import { SECOND } from '../util/time.ts';

const PERIOD = 30 * SECOND;
/** For each login. At this rate, a year of guessing has about one chance in a hundred. */
const WRONG_CODES: Allowance = { hour: 5, day: 10 };
/** A last step so far ahead was used under a wrong clock, and must not shut out every later code. */
const MAX_STEPS_AHEAD = 10;

/** 160 bits in base 32. */
export async function newCodeSecret(): Promise<string> {
  const { Secret } = await import('otpauth');
  return new Secret({ size: 20 }).base32;
}

/** For a QR code. */
export async function codeUri(secret: string, label: string): Promise<string> {
  const { TOTP } = await import('otpauth');
  return new TOTP({ secret, label, issuer: 'emergency-access' }).toString();
}

/** The time step that the code is for: that of `now`, or the one before or after. Undefined for a wrong code. */
export async function stepOf(secret: string, code: string, now: number): Promise<number | undefined> {
  const { TOTP } = await import('otpauth');
  const token = code.normalize('NFKC').replace(/[\s-]/g, '');
  const delta = /^\d{6}$/.test(token) ? new TOTP({ secret }).validate({ token, timestamp: now, window: 1 }) : null;
  return delta === null ? undefined : Math.floor(now / PERIOD) + delta;
}

export interface CodeAttempt {
  /** Whose it is, in words: `the owner`, or `the approver NAME of ID`. */
  login: string;
  /** `totp_secret` is undefined where none is set up, and empty where its file cannot be read. */
  account: { password_hash: string; totp_secret?: string } | undefined;
  code: string;
  source: string;
}

export class OneTimeCodes {
  private readonly wrongCodes: Budget;

  /** `onWrong` is told of each wrong code, which means that somebody knows the password. */
  constructor(
    private readonly context: CommandContext,
    private readonly onWrong: (attempt: Pick<CodeAttempt, 'login' | 'source'>) => void,
  ) {
    this.wrongCodes = new Budget(context, 'wrong codes', WRONG_CODES);
  }

  /** Uses the code up, or throws a Refusal or a StoreError. */
  async require({ login, account, code, source }: CodeAttempt): Promise<void> {
    const { store, clock } = this.context;
    const secret = account?.totp_secret;
    if (!account || secret === undefined) return;
    if (secret === '')
      throw new Refusal('code_required', 'No one-time code can be checked, since its secret cannot be read');
    if (code === '') throw new Refusal('code_required', 'This needs a one-time code');
    const step = await stepOf(secret, code, clock.wall());

    // Nothing below waits, so codes that arrive together are judged one after another. A new password starts a new count.
    const name = `${login} ${sha256(account.password_hash).slice(0, 8)}`;
    const wait = this.wrongCodes.wait(name);
    if (wait > 0) throw rateLimited(wait);
    const used = store.table('code');
    const last = used.get(sha256(secret)) ?? -Infinity;
    if (step !== undefined && (step > last || last - step > MAX_STEPS_AHEAD)) return used.set(sha256(secret), step);

    this.wrongCodes.spend(name);
    this.onWrong({ login, source });
    store.audit.append({ event: 'code_refused', by: login, source });
    throw new Refusal('code_required', 'The one-time code is wrong, or has been used');
  }
}
