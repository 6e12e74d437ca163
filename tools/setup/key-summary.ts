// A key's rules said back in words, and what is accepted but probably not meant.

import type { Key, Owner, Rule } from '../../src/config/schema.ts';
import { utf16Text } from '../../src/keys/kind.ts';
import { durationInWords, formatTime, HOUR } from '../../src/util/time.ts';
import { type Edit, keyIn, readEdited } from '../edit/edit.ts';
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

export function optionWarnings({ id, unlock = [], expires }: Key, owner: Owner | undefined): string[] {
  const warnings = unlock.flatMap(({ wait, silence, grace }) => [
    tooShort('wait', wait),
    tooShort('silence', silence),
    tooShort('grace', grace),
  ]);
  if (owner && unlock.length > 0 && unlock.every((rule) => rule.silence)) {
    warnings.push(
      `every rule needs silence, whose grace begins only once one of the owner's backends (${owner.backends.join(', ')}) confirms the warning. One of them must outlive the owner, or the key never opens. A rule with just a wait needs none.`,
    );
  }
  if (expires !== undefined && expires <= Date.now())
    warnings.push(`it expired at ${formatTime(expires)}, so it is refused.`);
  return [...new Set(warnings)].filter(Boolean).map((warning) => `${id}: ${warning}`);
}

export function encodingWarnings(id: string, plain: Buffer): string[] {
  if (utf16Text(plain) === undefined) return [];
  return [
    `${id}: the key is text in UTF-16, as Windows saves it. It is released byte for byte, so a program gets base64 and not the text. Unless that is meant, save it as UTF-8 and run: emergency-access key rotate ${id}`,
  ];
}

/** On the key as an edit has left it. A mistake in it is for the edit's check to name. */
export function summarizeEditedKey(edit: Edit, id: string): KeySummary {
  const main = readEdited(edit);
  const key = keyIn(main, id);
  return key ? { rules: describeRules(key), warnings: optionWarnings(key, main.owner) } : { rules: [], warnings: [] };
}

export function summaryFields({ rules, warnings }: KeySummary): Partial<KeySummary> {
  return { rules: unlessEmpty(rules), warnings: unlessEmpty(warnings) };
}

export function printSummary({ rules, warnings }: KeySummary): void {
  for (const rule of rules) console.error(rule);
  warn(warnings);
}
