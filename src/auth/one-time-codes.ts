// One-time codes as authenticator apps make them: SHA-1, six digits, 30 seconds. The library is loaded on first use.

import type { CommandContext } from '../config/context.ts';
import { type Allowance, Budget } from '../notify/budget.ts';
import { Refusal, rateLimited } from '../util/refusal.ts';
import { sha256 } from '../util/sha256.ts';
import { formatTime, MINUTE, SECOND } from '../util/time.ts';

const PERIOD = 30 * SECOND;
/** For each login. At this rate, a year of guessing succeeds about one time in a hundred. */
const WRONG_CODES: Allowance = { hour: 5, day: 10 };
/**
 * A code older than the last one used is refused, unless that one is more than this many steps ahead. It was then used
 * while the system clock was fast, and must not block every code until that time comes.
 */
const MAX_STEPS_AHEAD = 10;
/** How far from now a refused code is looked for, in order to tell the owner that a clock is wrong. */
const CLOCK_ERROR_STEPS = (15 * MINUTE) / PERIOD;

/** 160 bits in base 32. */
export async function newCodeSecret(): Promise<string> {
  const { Secret } = await import('otpauth');
  return new Secret({ size: 20 }).base32;
}

/** The otpauth:// address for a QR code. */
export async function codeUri(secret: string, label: string): Promise<string> {
  const { TOTP } = await import('otpauth');
  return new TOTP({ secret, label, issuer: 'emergency-access' }).toString();
}

/** The time step that the code belongs to, at most `window` steps from `now`. Undefined for a wrong code. */
export async function stepOf(secret: string, code: string, now: number, window = 1): Promise<number | undefined> {
  const { TOTP } = await import('otpauth');
  const token = code.normalize('NFKC').replace(/[\s-]/g, '');
  const delta = /^\d{6}$/.test(token) ? new TOTP({ secret }).validate({ token, timestamp: now, window }) : null;
  return delta === null ? undefined : Math.floor(now / PERIOD) + delta;
}

export interface CodeAttempt {
  /** Whose login it is, in words: `the owner`, or `the approver NAME of ID`. */
  login: string;
  /** `totp_secret` is undefined if no codes are set up, and empty if its file cannot be read. */
  account: { password_hash: string; totp_secret?: string } | undefined;
  code: string;
  source: string;
}

export interface WrongCode extends Pick<CodeAttempt, 'login' | 'source'> {
  /** Set if the code is right for another time: by how many milliseconds that time is ahead of the system clock. */
  clockError?: number;
}

export class OneTimeCodes {
  private readonly wrongCodes: Budget;

  /** `onWrong` is called for each wrong code. Whoever sent it knows the password. */
  constructor(
    private readonly context: CommandContext,
    private readonly onWrong: (wrong: WrongCode) => void,
  ) {
    this.wrongCodes = new Budget(context, 'wrong codes', WRONG_CODES);
  }

  /** Uses the code up, or throws a Refusal or a StoreError. It does nothing for an account without codes. */
  async require({ login, account, code, source }: CodeAttempt): Promise<void> {
    const { store, clock } = this.context;
    const secret = account?.totp_secret;
    if (!account || secret === undefined) return;
    if (secret === '') {
      throw new Refusal('code_required', 'No one-time code can be checked, since its secret cannot be read');
    }
    if (code === '') throw new Refusal('code_required', 'This needs a one-time code');
    const now = clock.wall();
    const step = await stepOf(secret, code, now);
    const distantStep = step === undefined ? await stepOf(secret, code, now, CLOCK_ERROR_STEPS) : undefined;

    // Nothing below is asynchronous, so codes that arrive together are checked one after another.
    // The limit is kept under the password's hash, so that a new password starts a new count.
    const limitName = `${login} ${sha256(account.password_hash).slice(0, 8)}`;
    const wait = this.wrongCodes.wait(limitName);
    if (wait > 0) throw rateLimited(wait);
    if (step !== undefined && this.useUp(secret, step)) return;

    this.wrongCodes.spend(limitName);
    const clockError = distantStep && (distantStep - Math.floor(now / PERIOD)) * PERIOD;
    this.onWrong({ login, source, clockError });
    store.audit.append({ event: 'code_refused', by: login, source });
    // The answer is the same for every wrong code. It must not tell a guesser that a code will be right in a minute.
    const clockAdvice = `or it comes from a device whose clock is wrong. This server's clock says ${formatTime(now)}`;
    throw new Refusal('code_required', `The one-time code is wrong or has been used, ${clockAdvice}`);
  }

  /** Returns false if the step's code has been used. Every used step is kept, since the clock may be set back to it. */
  private useUp(secret: string, step: number): boolean {
    const { store } = this.context;
    const used = store.table('code');
    const name = sha256(secret);
    const last = used.get(name);
    const isOutdated = last !== undefined && step <= last && last - step <= MAX_STEPS_AHEAD;
    if (isOutdated || used.get(`${name} ${step}`) !== undefined) return false;
    store.db.transaction(() => {
      // Earlier releases stored only the last step.
      if (last !== undefined) used.set(`${name} ${last}`, last);
      used.set(`${name} ${step}`, step);
      used.set(name, step);
    });
    return true;
  }
}
