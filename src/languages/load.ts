// Chooses a reader's language. English is built in. The build writes each translation to a JSON file of its own, which
// is read when it is first needed.
import { createRequire } from 'node:module';
import type { Catalogue } from './catalogue.ts';
import english from './catalogues/en.ts';
import { Reader } from './reader.ts';

const require = createRequire(import.meta.url);

/** The codes of all languages, with English first. */
export const LANGUAGES: string[] = require('#generated/languages/index.json');

/** For the owner and approvers. */
export const ENGLISH = new Reader(english);

interface Preferences {
  language?: string;
  timezone?: string;
}

/**
 * English fills any gap, since a translation must never stand between a holder and a key. There can be a gap when the
 * program's files are replaced while the daemon runs.
 */
function loadCatalogue(language: string): Catalogue {
  if (language === 'en') return english;
  try {
    return { ...english, ...require(`#generated/languages/${language}.json`) };
  } catch {
    return english;
  }
}

/**
 * The reader of a key's pages, card and messages. A key's `language` and `timezone` come first, then the config's.
 * `browserLanguage` is one of LANGUAGES, and counts only if neither names a language.
 */
export function readerFor(
  config: Preferences & { owner_name?: string },
  key: Preferences = {},
  browserLanguage = 'en',
): Reader {
  const catalogue = loadCatalogue(key.language ?? config.language ?? browserLanguage);
  return new Reader(catalogue, { ownerName: config.owner_name, timeZone: key.timezone ?? config.timezone });
}
