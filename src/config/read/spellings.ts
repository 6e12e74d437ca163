// For each kind of value: how its spellings become one, and what the program gets for it.

import { parseDuration, parseTime, whyNoDuration, whyNoTime } from '../../util/time.ts';
import type { ConfigNode } from '../document.ts';
import { isAffordable } from '../password-hash.ts';
import { tidyHost, tidyNetwork, toHost, toNetwork, whyNoHost, whyNoNetwork } from './hosts.ts';
import { splitMailboxes, tidyMailbox, toMailbox, whyNoMailbox } from './mailboxes.ts';
import type { Reading, SchemaNode, ValueKind } from './schema-node.ts';
import { Unusable } from './unusable.ts';
import { toBaseUrl, toUrl, withoutFinalSlashes } from './urls.ts';

interface Spelling {
  /** Before ajv. Text that fits no spelling is left for ajv to refuse. Default: less the spaces around it. */
  tidy?(text: string, reading: Reading): string | number | boolean;
  /** After ajv has accepted it. May return Unusable. Default: the tidied value. */
  convert?(text: string, reading: Reading, node: ConfigNode): unknown;
  /** Why a tidied value was refused, where more can be said than the option's `ifWrong`. */
  cause?(text: string): string | undefined;
  /** The items of a list that is written as one text. Default: at commas and line ends. */
  split?(text: string): string[];
  /** Stands in for a wrong value, so that one reading finds all mistakes. Default: ''. */
  blank?(schema: SchemaNode): unknown;
}

function tidyWord(text: string, { words = {} }: Reading): string | number {
  const word = text.trim().toLowerCase();
  return (Object.hasOwn(words, word) ? words[word] : undefined) ?? text.trim();
}

function tidyBoolean(text: string): string | boolean {
  if (/^(true|yes|on|1)$/i.test(text.trim())) return true;
  return /^(false|no|off|0)$/i.test(text.trim()) ? false : text;
}

/** Less the blank lines and the line end around it. Spaces on its own lines stay: a password may have them. */
function withoutLineEnds(text: string): string {
  const lines = text.split(/\r\n?|\n/);
  const hasText = (line: string): boolean => line.trim() !== '';
  return lines.slice(lines.findIndex(hasText), lines.findLastIndex(hasText) + 1).join('\n');
}

function toMilliseconds(text: string, { range: [least, most] = ['', ''] }: Reading): number | Unusable {
  const [ms, min = 0, max = 0] = [text, least, most].map((one) => parseDuration(one));
  if (ms === undefined) return new Unusable();
  return ms >= min && ms <= max ? ms : new Unusable(`must be between ${least} and ${most}.`);
}

const SPELLINGS: Record<ValueKind, Spelling> = {
  text: { tidy: withoutLineEnds },
  prose: { tidy: (text) => text },
  word: { tidy: tidyWord },
  integer: {
    tidy: (text, reading) => (/^[+-]?\d+(\.0+)?$/.test(text.trim()) ? Number(text) : tidyWord(text, reading)),
    blank: ({ minimum }) => minimum,
  },
  version: { tidy: (text) => Number(text) || text.trim(), blank: ({ minimum }) => minimum },
  boolean: { tidy: tidyBoolean, blank: () => false },
  duration: {
    convert: toMilliseconds,
    cause: whyNoDuration,
    blank: (schema) => parseDuration(schema['x-reading'].range?.[0] ?? ''),
  },
  time: { convert: (text) => parseTime(text) ?? new Unusable(), cause: whyNoTime, blank: () => 0 },
  path: { convert: (text, _, { document }) => document.resolvePath(text) },
  url: { convert: toUrl },
  baseUrl: { convert: toBaseUrl },
  route: { tidy: (text) => withoutFinalSlashes(text.trim()) },
  host: { tidy: tidyHost, convert: toHost, cause: whyNoHost },
  network: { tidy: tidyNetwork, convert: toNetwork, cause: whyNoNetwork },
  mailbox: {
    split: splitMailboxes,
    tidy: tidyMailbox,
    convert: toMailbox,
    cause: whyNoMailbox,
    blank: () => ({ name: '', address: '' }),
  },
  passwordHash: { convert: (text) => (isAffordable(text) ? text : new Unusable()) },
  base32: {
    tidy: (text) =>
      text
        .replace(/\s/g, '')
        .replace(/(?<!=)=+$/, '')
        .toUpperCase(),
  },
};

export function spellingOf(schema: SchemaNode): Spelling | undefined {
  const all: Partial<Record<Reading['kind'], Spelling>> = SPELLINGS;
  return all[schema['x-reading'].kind];
}
