// A command that edits the config reads the same text several times, and parsing a large one is most of its work.
import { LineCounter } from 'yaml';
import { type Parsed, parse } from './parse.ts';

export interface ParsedText extends Parsed {
  lines: LineCounter;
}

/** Enough for both config files, before and after a change. */
const SIZE = 4;
let cache: Map<string, ParsedText> | undefined;

/** Only for a command. The daemon would keep old syntax trees, and the secrets in them, for as long as it runs. */
export function enableParseCache(): void {
  cache ??= new Map();
}

/** Callers must not change the result. `lines` is filled in as the text is parsed, and so serves for an OverLimit too. */
export function parseCached(text: string, lines = new LineCounter()): ParsedText {
  const parsed = cache?.get(text) ?? { ...parse(text, lines), lines };
  // A Map keeps its entries in order, so the first is the least recently used.
  cache?.delete(text);
  cache?.set(text, parsed);
  for (const old of cache?.keys() ?? []) if (cache && cache.size > SIZE) cache.delete(old);
  return parsed;
}
