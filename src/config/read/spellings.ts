// For each kind of value: how its spellings become one, and what the program gets for it.
import { isIP } from 'node:net';
import { parseDuration, parseTime } from '../../util/time.ts';
import type { ConfigDocument } from '../document.ts';
import { isAffordable } from '../password-hash.ts';
import type { Reading, SchemaNode, ValueKind } from './schema-node.ts';
import { Unusable } from './unusable.ts';
import { toBaseUrl, toUrl, withoutFinalSlashes } from './urls.ts';

interface Spelling {
  /** Before ajv. Text that fits no spelling is left for ajv to refuse. Default: less the spaces around it. */
  tidy?(text: string, reading: Reading): string | number | boolean;
  /** After ajv has accepted it. May return Unusable. Default: the tidied value. */
  convert?(text: string, reading: Reading, document: ConfigDocument): unknown;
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

function toMilliseconds(text: string, { range: [least, most] = ['', ''] }: Reading): number | Unusable {
  const [ms = 0, min = 0, max = 0] = [text, least, most].map(parseDuration);
  return ms >= min && ms <= max ? ms : new Unusable(`must be between ${least} and ${most}.`);
}

function toHost(text: string): string | Unusable {
  const isName = !text.includes(':') && URL.canParse(`https://${text}`);
  return isName || isIP(text) ? text : new Unusable();
}

function toNetwork(text: string): string | Unusable {
  const [address = '', bits = '1'] = text.split('/');
  const family = isIP(address);
  return family && Number(bits) <= (family === 4 ? 32 : 128) ? text : new Unusable();
}

function toMailbox(text: string): { name: string; address: string } {
  const [, name = '', address = text] = /^([^<]*)<(.*)>$/.exec(text) ?? [];
  return { name: name.trim().replace(/^"(.*)"$/, '$1'), address };
}

const SPELLINGS: Record<ValueKind, Spelling> = {
  text: { tidy: (text) => text },
  word: { tidy: tidyWord },
  integer: {
    tidy: (text, reading) => (/^[+-]?\d+(\.0+)?$/.test(text.trim()) ? Number(text) : tidyWord(text, reading)),
    blank: ({ minimum }) => minimum,
  },
  version: { tidy: (text) => Number(text), blank: ({ minimum }) => minimum },
  boolean: { tidy: tidyBoolean, blank: () => false },
  duration: { convert: toMilliseconds, blank: (schema) => parseDuration(schema['x-reading'].range?.[0] ?? '') },
  time: { convert: (text) => parseTime(text) ?? new Unusable(), blank: () => 0 },
  path: { convert: (text, _, document) => document.resolvePath(text) },
  url: { convert: toUrl },
  baseUrl: { convert: toBaseUrl },
  route: { tidy: (text) => withoutFinalSlashes(text.trim()) },
  host: { convert: toHost },
  network: { convert: toNetwork },
  mailbox: { convert: toMailbox, blank: () => ({ name: '', address: '' }) },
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
