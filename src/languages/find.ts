// Lists the catalogues, so that adding a language takes only its file. Only the build runs this.
import { readdirSync } from 'node:fs';

/** The codes of all languages, with English first. */
export function findLanguages(): string[] {
  const files = readdirSync(new URL('catalogues', import.meta.url));
  const codes = files.flatMap((file) => /^([a-z]{2,3})\.[jt]s$/.exec(file)?.[1] ?? []);
  return ['en', ...codes.filter((code) => code !== 'en').sort()];
}
