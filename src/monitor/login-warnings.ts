// Warns the owner when a correct password was used in a way that suggests that somebody else has it.

import type { WrongCode } from '../auth/one-time-codes.ts';
import { RateLimiter } from '../auth/rate-limiter.ts';
import type { CommandContext } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { Budget } from '../notify/budget.ts';
import { subnetOf } from '../util/addresses.ts';
import type { Refusal } from '../util/refusal.ts';
import { DAY, durationInWords } from '../util/time.ts';
import type { OneTimeWarning } from './findings.ts';

/** For each key. Whoever has found a card must not be able to spend a provider's quota with it. */
const BLOCKED_KEY_WARNINGS = { hour: 3, day: 5 };

export class LoginWarnings {
  private readonly budget: Budget;
  private readonly reported: RateLimiter;

  constructor(
    context: CommandContext,
    private readonly warn: (warning: OneTimeWarning) => void,
  ) {
    this.budget = new Budget(context, 'blocked keys', BLOCKED_KEY_WARNINGS);
    this.reported = new RateLimiter(context.clock, DAY);
  }

  onWrongCode({ login, source, clockError }: WrongCode): void {
    const advice = 'If you cannot explain that, change the password: emergency-access passwd';
    let message = `Someone at ${source} gave the right password of ${login}, and a wrong or used one-time code. A wrong clock on the phone or on this host can cause that. ${advice}`;
    if (clockError !== undefined) {
      const offset = `${durationInWords(Math.abs(clockError))} ${clockError > 0 ? 'ahead of' : 'behind'}`;
      message = `Someone at ${source} gave the right password of ${login}, and a one-time code from a clock that is about ${offset} this host's. It was refused. Set the clock of the phone or of this host, whichever is wrong.`;
    }
    this.warn({ id: `wrong code of ${login}`, title: 'Wrong one-time code', message, ownerFirst: true });
  }

  /** A frozen, disabled or expired key has refused its correct password. Each source is reported once a day. */
  onBlockedKey({ id }: Key, source: string, refusal: Refusal): void {
    const name = `${id} ${subnetOf(source)} ${refusal.message}`;
    if (this.reported.count(name) > 0 || !this.budget.spend(id)) return;
    this.reported.take(name, 1);
    const message = `Someone at ${source} gave the right password of the key ${id}, and was refused. ${refusal.message}, so nothing was released. If you do not know who that was, change the password before you let the key be used again: emergency-access passwd ${id}`;
    this.warn({
      id: `blocked key ${id} ${source}`,
      title: `Refused with the right password: ${id}`,
      message,
      ownerFirst: true,
    });
  }
}
