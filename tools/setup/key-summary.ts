// Describes a key's rules in words, and warns of settings that are valid but probably not intended.

import { codeUsersOf } from '../../src/config/code-users.ts';
import type { Key, Rule } from '../../src/config/schema.ts';
import { utf16Text } from '../../src/keys/kind.ts';
import { durationInWords, formatTime, HOUR } from '../../src/util/time.ts';
import { type Edit, keyIn, loadEdited, readEdited } from '../edit/edit.ts';
import { isMeantToOutliveOwner, neverOpensWarnings } from '../forecast/warnings.ts';
import { unlessEmpty, warn } from '../terminal/command.ts';

export interface KeySummary {
  rules: string[];
  warnings: string[];
}

function ruleInWords({ wait, approvals, within, silence, grace }: Rule): string {
  const agree =
    approvals === 1 ? '1 approver agrees' : `${approvals} approvers agree within ${durationInWords(within)}`;
  const conditions = [
    silence &&
      `you have not checked in for ${durationInWords(silence)}, and then for a grace of ${durationInWords(grace)} after a warning`,
    wait && `the holder has asked and waited ${durationInWords(wait)} without your denial`,
    approvals && agree,
  ];
  return conditions.filter(Boolean).join('; and ');
}

/** A sentence for each rule. None for a key that its password alone opens. */
export function describeRules({ id, unlock }: Key): string[] {
  if (unlock?.length === 0) return [`${id} opens only when you grant it.`];
  return (unlock ?? []).map((rule, i) => `${id} ${i > 0 ? 'also ' : ''}opens when ${ruleInWords(rule)}.`);
}

/** For a wait, silence or grace that is under an hour. */
export function tooShort(name: string, ms: number | undefined): string | undefined {
  if (ms === undefined || ms >= HOUR) return undefined;
  return `a ${name} of ${durationInWords(ms)} is under an hour. "m" means minutes: six months are 180d.`;
}

/** Somebody with stolen passwords would use those of the approvers who need no code. */
function mixedCodesWarning(key: Key): string | undefined {
  const { approvers = [] } = codeUsersOf(key);
  const without = approvers.filter(({ needs_code }) => !needs_code).map(({ name }) => name);
  if (without.length === 0 || without.length === approvers.length) return undefined;
  return `only some approvers need a one-time code. A password alone approves for ${without.join(', ')}. For each, run: emergency-access totp add ${key.id} --approver NAME`;
}

export function optionWarnings(key: Key): string[] {
  const { id, unlock = [], expires } = key;
  const warnings = unlock.flatMap(({ wait, silence, grace }) => [
    tooShort('wait', wait),
    tooShort('silence', silence),
    tooShort('grace', grace),
  ]);
  if (expires !== undefined && expires <= Date.now())
    warnings.push(`it expired at ${formatTime(expires)}, so it is refused.`);
  warnings.push(mixedCodesWarning(key));
  return [...new Set(warnings)].filter(Boolean).map((warning) => `${id}: ${warning}`);
}

export function encodingWarnings(id: string, plain: Buffer): string[] {
  if (utf16Text(plain) === undefined) return [];
  return [
    `${id}: the key is text in UTF-16, as Windows saves it. It is released byte for byte, so a program gets base64 and not the text. Unless that is meant, save it as UTF-8 and run: emergency-access key rotate ${id}`,
  ];
}

/** Describes the key as an edit has left it. If the config has errors, there is no forecast. */
export function summarizeEditedKey(edit: Edit, id: string): KeySummary {
  const config = loadEdited(edit);
  const key = Array.isArray(config) ? keyIn(readEdited(edit), id) : config.keys.get(id);
  if (!key) return { rules: [], warnings: [] };
  const forecast = !Array.isArray(config) && isMeantToOutliveOwner(key) ? neverOpensWarnings(config, [key]) : [];
  return { rules: describeRules(key), warnings: [...optionWarnings(key), ...forecast] };
}

export function summaryFields({ rules, warnings }: KeySummary): Partial<KeySummary> {
  return { rules: unlessEmpty(rules), warnings: unlessEmpty(warnings) };
}

export function printSummary({ rules, warnings }: KeySummary): void {
  for (const rule of rules) console.error(rule);
  warn(warnings);
}
