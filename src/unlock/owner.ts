// What the owner's commands and routes both have to understand.
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { Refusal } from '../util/refusal.ts';
import { suggest } from '../util/suggest.ts';
import { oneLine } from '../util/text.ts';
import { parseDuration, parseTime } from '../util/time.ts';

/** The key that a grant or a denial names. */
export function lockedKey(id: string, { keys }: Config): Key {
  const key = keys.get(id);
  if (!key) throw new Refusal('not_found', `There is no key "${oneLine(id, 64)}". ${suggest(id, [...keys.keys()])}`);
  if (key.unlock) return key;
  const remedy = 'To stop it, set "disabled: true"; to decide on each request, "unlock: []".';
  throw new Refusal('no_unlock_rules', `${id} has no unlock rules, so its password alone opens it. ${remedy}`);
}

/** The length of a pause, from its end as a date, a time or a duration. */
export function pauseLength(end: string, now: number): number {
  const length = parseDuration(end) ?? (parseTime(end.trim()) ?? Number.NaN) - now;
  if (length > 0) return length;
  const needed = 'A pause needs an end: a date such as 2031-01-31, or a duration such as 30d';
  throw new Refusal('bad_request', Number.isNaN(length) ? needed : 'The end of a pause must lie in the future');
}
