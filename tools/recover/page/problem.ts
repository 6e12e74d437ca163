import type { EntryId, ValuesFor } from '../../../src/languages/catalogue.ts';
import { reader } from './language.ts';

/** Something wrong with what the person gave, worded in their language. The page shows it and carries on. */
export class Problem extends Error {}

export function problem<Id extends EntryId>(id: Id, ...values: ValuesFor<Id, string | number>): Problem {
  return new Problem(reader.text(id, ...values));
}
