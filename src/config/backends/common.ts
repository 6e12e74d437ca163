// The options that all backend types share.
import type { TObject, TSchema, TUnsafe } from '@sinclair/typebox';
import * as t from '../option-types.ts';

/** The options that every backend has, in addition to those of its type. */
const common = {
  backend: t.about("The type. Default: the section's name.", t.optional(t.text)),
  label: t.about(
    'The name that people are shown, such as "Ana\'s phone". Default: the section\'s name.',
    t.optional(t.text),
  ),
  title: t.about('The title of every message.', t.optional(t.text)),
  ca_file: t.about('A PEM file of the CAs to trust for this backend.', t.optional(t.path)),
  successor: t.about('The backend that takes its place if it keeps failing and the owner is gone.', t.optional(t.text)),
  successor_after: t.about(
    'How long this backend must have been failing before its successor takes over.',
    t.withDefault(t.duration(), '30d'),
  ),
};

export type CommonOptions = t.Static<TObject<typeof common>>;
/** The options that a provider receives. */
export type OptionsOf<S extends TSchema> = Omit<t.Static<S>, keyof CommonOptions>;

export function backendSection<P extends Record<string, TSchema>>(options: P): TObject<P & typeof common> {
  return t.section({ ...options, ...common });
}

/** A secret that goes into a header or an address. */
export const token = t.secret(t.matching(/^[!-~]+$/, 'a token: ASCII only, without spaces'));

export function apiUrl(fallback: string, type = t.baseUrl): TUnsafe<string> {
  return t.about('The address of the API.', t.withDefault(type, fallback));
}
