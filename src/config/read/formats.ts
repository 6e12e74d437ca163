// For each kind of value: how its accepted formats are normalised, and what it is converted to.

import { parseDuration, parseTime, whyNoDuration, whyNoTime } from '../../util/time.ts';
import type { ConfigNode } from '../document.ts';
import { isAffordable } from '../password-hash.ts';
import { normaliseHost, normaliseNetwork, toHost, toNetwork, whyNoHost, whyNoNetwork } from './hosts.ts';
import { InvalidValue } from './invalid-value.ts';
import { normaliseMailbox, splitMailboxes, toMailbox, whyNoMailbox } from './mailboxes.ts';
import type { ReaderHints, SchemaNode, ValueKind } from './schema-node.ts';
import { toBaseUrl, toUrl, withoutFinalSlashes } from './urls.ts';

interface Format {
  /** Runs before validation. Text in no known format is left for ajv to refuse. Default: trims the text. */
  normalise?(text: string, hints: ReaderHints): string | number | boolean;
  /** Runs after validation, and may return InvalidValue. Default: the normalised value. */
  convert?(text: string, hints: ReaderHints, node: ConfigNode): unknown;
  /** Explains why a value is invalid, if there is a more specific reason than the option's `ifWrong`. */
  cause?(text: string): string | undefined;
  /** Splits a list that is written as one text. Default: at commas and line ends. */
  split?(text: string): string[];
  /** Replaces an invalid value, so that one pass finds all errors. Default: ''. */
  placeholder?(schema: SchemaNode): unknown;
}

function normaliseWord(text: string, { words = {} }: ReaderHints): string | number {
  const word = text.trim().toLowerCase();
  return (Object.hasOwn(words, word) ? words[word] : undefined) ?? text.trim();
}

function normaliseBoolean(text: string): string | boolean {
  if (/^(true|yes|on|1)$/i.test(text.trim())) return true;
  return /^(false|no|off|0)$/i.test(text.trim()) ? false : text;
}

/** Removes the blank lines and line ends around a text. Spaces are kept, since a password may have them. */
function withoutLineEnds(text: string): string {
  const lines = text.split(/\r\n?|\n/);
  const hasText = (line: string): boolean => line.trim() !== '';
  return lines.slice(lines.findIndex(hasText), lines.findLastIndex(hasText) + 1).join('\n');
}

function toMilliseconds(text: string, { range: [least, most] = ['', ''] }: ReaderHints): number | InvalidValue {
  const [ms, min = 0, max = 0] = [text, least, most].map((one) => parseDuration(one));
  if (ms === undefined) return new InvalidValue();
  return ms >= min && ms <= max ? ms : new InvalidValue(`must be between ${least} and ${most}.`);
}

/**
 * Only a region's name or UTC is accepted. Intl also knows some abbreviations, but reads them in ways that surprise:
 * BST is Bangladesh, and EST has no summer time.
 */
function toTimeZone(text: string): string | InvalidValue {
  if (!/\/|^(UTC|GMT)$/i.test(text)) return new InvalidValue();
  try {
    return new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone;
  } catch {
    return new InvalidValue();
  }
}

const FORMATS: Record<ValueKind, Format> = {
  text: { normalise: withoutLineEnds },
  prose: { normalise: (text) => text },
  word: { normalise: normaliseWord },
  integer: {
    normalise: (text, hints) => (/^[+-]?\d+(\.0+)?$/.test(text.trim()) ? Number(text) : normaliseWord(text, hints)),
    placeholder: ({ minimum }) => minimum,
  },
  version: { normalise: (text) => Number(text) || text.trim(), placeholder: ({ minimum }) => minimum },
  boolean: { normalise: normaliseBoolean, placeholder: () => false },
  duration: {
    convert: toMilliseconds,
    cause: whyNoDuration,
    placeholder: (schema) => parseDuration(schema['x-reader'].range?.[0] ?? ''),
  },
  time: { convert: (text) => parseTime(text) ?? new InvalidValue(), cause: whyNoTime, placeholder: () => 0 },
  timezone: { convert: toTimeZone },
  path: { convert: (text, _, { document }) => document.resolvePath(text) },
  url: { convert: toUrl },
  baseUrl: { convert: toBaseUrl },
  route: { normalise: (text) => withoutFinalSlashes(text.trim()) },
  host: { normalise: normaliseHost, convert: toHost, cause: whyNoHost },
  network: { normalise: normaliseNetwork, convert: toNetwork, cause: whyNoNetwork },
  mailbox: {
    split: splitMailboxes,
    normalise: normaliseMailbox,
    convert: toMailbox,
    cause: whyNoMailbox,
    placeholder: () => ({ name: '', address: '' }),
  },
  passwordHash: { convert: (text) => (isAffordable(text) ? text : new InvalidValue()) },
  base32: {
    normalise: (text) =>
      text
        .replace(/\s/g, '')
        .replace(/(?<!=)=+$/, '')
        .toUpperCase(),
  },
};

export function formatOf(schema: SchemaNode): Format | undefined {
  const all: Partial<Record<ReaderHints['kind'], Format>> = FORMATS;
  return all[schema['x-reader'].kind];
}
