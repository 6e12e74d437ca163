// Reads options that hold email addresses.
import { createRequire } from 'node:module';
import type addressparser from 'nodemailer/lib/addressparser';
import type { ConfigNode } from '../document.ts';
import type { ReaderHints } from './schema-node.ts';

/** `ana@example.org` or `Ana <ana@example.org>`, which need no parser. */
const SIMPLE = /^([^\s<>@,;:"()]+@[^\s<>@,;:"()]+|[^<>]*<[^<>:]+>)$/;
const MAX_PARSED_LENGTH = 10_000;

/**
 * Splits a list of addresses and rewrites each in the simple form. Returns undefined if any could have been lost,
 * since the parser treats text that it does not understand as a display name.
 */
function parseMailboxes(text: string): string[] | undefined {
  if (text.length > MAX_PARSED_LENGTH) return undefined;
  const parse: typeof addressparser = createRequire(import.meta.url)('nodemailer/lib/addressparser');
  const found = parse(text.replaceAll('\n', ',').replace(/<mailto:/gi, '<'), { flatten: true });
  const addressCount = text.replace(/"[^"]*"/g, '').split('@').length - 1;
  const isSure = found.every(({ name, address }) => address && (!name.includes(',') || text.includes(`"${name}"`)));
  if (!isSure || found.length !== addressCount || addressCount === 0) return undefined;
  return found.map(({ name, address }) => (name ? `"${name}" <${address}>` : address));
}

export function splitMailboxes(text: string): string[] {
  const parts = text.split(/[,\n]/);
  const isSimple = !text.includes(';') && parts.every((part) => SIMPLE.test(part.trim()));
  return isSimple ? parts : (parseMailboxes(text) ?? parts);
}

export function normaliseMailbox(text: string): string {
  const written = text.trim();
  const [only, another] = (!SIMPLE.test(written) && parseMailboxes(written)) || [];
  return only && !another ? only : written;
}

export function toMailbox(text: string, _: ReaderHints, node: ConfigNode): { name: string; address: string } {
  const [, written = '', address = text] = /^([^<]*)<(.*)>$/.exec(text) ?? [];
  const name = written.trim().replace(/^"(.*)"$/, '$1');
  if (name.includes('@') && !name.includes(address)) {
    node.warn('has an address in the name before <…>, which gets no mail. Put commas between several.');
  }
  return { name, address };
}

export function whyNoMailbox(text: string): string | undefined {
  if (!text.includes('@')) return 'One has no @. If that is part of a name with a comma, put the name in "quotes".';
  return /@.*[,;].*@/.test(text) ? 'Only one fits here: in a list, give each an entry of its own.' : undefined;
}
