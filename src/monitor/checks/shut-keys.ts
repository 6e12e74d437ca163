// Keys that are shut on purpose, which is easily forgotten.
import { DAY, formatTime } from '../../util/time.ts';
import type { Findings } from '../problems.ts';
import type { Inspection } from './check.ts';

const EXPIRY_NOTICE = 30 * DAY;
const FREEZE_REMINDER = 7 * DAY;

export function checkExpiry({ config, clock }: Inspection, { warnings, advisories }: Findings): void {
  for (const { id, disabled, expires = Infinity } of config().keys.values()) {
    const left = expires - clock.wall();
    if (disabled || left > EXPIRY_NOTICE) continue;
    const what = `key ${id} ${left > 0 ? 'expires' : 'expired'} at ${formatTime(expires)}`;
    if (left > 0) warnings.push(what);
    advisories.push({
      topic: what,
      title: `${left > 0 ? 'Key expires soon' : 'Key has expired'}: ${id}`,
      message: `The ${what}. If its holder still needs it, run: emergency-access key set ${id} expires=DATE`,
    });
  }
}

export function checkFreezes({ config, store }: Inspection, { warnings, advisories }: Findings): void {
  for (const [id, { at }] of store.bestEffort('freeze').all()) {
    if (!config().keys.has(id)) continue;
    warnings.push(`key ${id} is frozen`);
    advisories.push({
      topic: `frozen ${id} ${at}`,
      title: `Still frozen: ${id}`,
      message: `The key ${id} has been frozen since ${formatTime(at)}, and no rule can open it. To end that, run: emergency-access unfreeze ${id}`,
      after: FREEZE_REMINDER,
      every: FREEZE_REMINDER,
      personal: true,
    });
  }
}
