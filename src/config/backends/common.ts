// What the types of backend share.
import type { TObject, TSchema, TUnsafe } from '@sinclair/typebox';
import * as t from '../option-types.ts';

/** What any section may have beside the options of its type. */
const common = {
  backend: t.about("The type. Default: the section's name.", t.optional(t.text)),
  label: t.about('What people are shown, such as "Ana\'s phone". Default: the section\'s name.', t.optional(t.text)),
  title: t.about('The title of every message.', t.optional(t.text)),
  ca_file: t.about('A PEM file of the certificate authorities to trust for this backend.', t.optional(t.path)),
  successor: t.about('The backend that takes its place after a long fault, if the owner is gone.', t.optional(t.text)),
  successor_after: t.about('How long that fault must last.', t.withDefault(t.duration(), '30d')),
};

export type CommonOptions = t.Static<TObject<typeof common>>;
/** What a provider is given. */
export type OptionsOf<S extends TSchema> = Omit<t.Static<S>, keyof CommonOptions>;

export function backendSection<P extends Record<string, TSchema>>(options: P): TObject<P & typeof common> {
  return t.section({ ...options, ...common });
}

/** A secret that goes into a header or an address. */
export const token = t.secret(t.matching(/^[!-~]+$/, 'a token: ASCII only, without spaces'));

export function apiUrl(fallback: string, type = t.baseUrl): TUnsafe<string> {
  return t.about('The address of the API.', t.withDefault(type, fallback));
}
