// The types of a catalogue. They all follow from the English one.
import type english from './catalogues/en.ts';

type English = typeof english;

export type EntryId = keyof English;

/** The forms of a sentence, by the plural category of its `{count}`. */
export type Plural = Partial<Record<Intl.LDMLPluralRule, string>> & { other: string };

/** A translation must satisfy this, so a missing entry is a type error. */
export type Catalogue = { [Id in EntryId]: English[Id] extends string ? string : Plural };

type PlaceholdersIn<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | PlaceholdersIn<Rest> : never;

type Placeholders<Id extends EntryId> = Exclude<
  English[Id] extends { other: infer Text } ? PlaceholdersIn<Text> | 'count' : PlaceholdersIn<English[Id]>,
  'owner' | 'Owner'
>;

/** The argument that fills in an entry's placeholders. An entry without placeholders takes none. */
export type ValuesFor<Id extends EntryId, Value> = [Placeholders<Id>] extends [never]
  ? []
  : [values: Record<Placeholders<Id>, Value>];
