// Reading the age secret keys that people give. This also runs in the recovery page.
import { Decrypter } from 'age-encryption';
import { Failure } from '../../src/util/errors.ts';

/** An ordinary key has 58 characters after its "1", which paper and mail may have parted. */
const IDENTITY = /AGE-SECRET-KEY-(?:1(?:\s*[\dA-Z]){58}(?![\dA-Z])|\S+)/gi;

/** Kinds that the age program takes, and the library does not. */
const FOR_AGE_ITSELF: [RegExp, string][] = [
  [/AGE-PLUGIN-/i, 'a key for an age plugin'],
  [/BEGIN (OPENSSH |RSA )?PRIVATE KEY/, 'an SSH key'],
  [/BEGIN AGE ENCRYPTED FILE|^age-encryption\.org\//, 'a key that is itself encrypted'],
];

function whyNoIdentity(text: string, withAge: string): string {
  const [, kind] = FOR_AGE_ITSELF.find(([pattern]) => pattern.test(text)) ?? [];
  if (kind) return `is ${kind}, and this kind is not supported. Decrypt with age itself: ${withAge}`;
  if (/^\s*(age1|ssh-)/i.test(text))
    return 'is a public key. The secret key is needed, which begins with AGE-SECRET-KEY-';
  if (/PRIVATE KEY/.test(text)) return 'is a kind of key that is not supported. An age key begins with AGE-SECRET-KEY-';
  return 'has no line that begins with AGE-SECRET-KEY-';
}

/**
 * At least one. Throws a Failure that begins with `name`, and never quotes the text. `withAge` says how the age
 * program would do the job.
 */
export function findIdentities(text: string, name: string, withAge: string): string[] {
  const uncommented = text.replace(/^[ \t]*#.*/gm, '');
  const identities = (uncommented.match(IDENTITY) ?? []).map((found) => found.replace(/\s/g, '').toUpperCase());
  if (identities.length === 0) throw new Failure(`${name} ${whyNoIdentity(uncommented, withAge)}.`);
  try {
    for (const identity of identities) new Decrypter().addIdentity(identity);
  } catch {
    throw new Failure(`${name} has a typo in an AGE-SECRET-KEY- line.`);
  }
  return identities;
}
