// Finds age secret keys (identities) in a text, and explains why there is none. This also runs in the recovery page.
import { Decrypter } from 'age-encryption';
import { Failure } from '../../src/util/errors.ts';

/** An ordinary key has 58 characters after its "1". Paper and mail may have put white space between them. */
const IDENTITY = /AGE-SECRET-KEY-(?:1(?:\s*[\dA-Z]){58}(?![\dA-Z])|\S+)/gi;

/** Kinds of key that the age program supports and the library does not. */
const ONLY_AGE_SUPPORTS: [RegExp, string][] = [
  [/AGE-PLUGIN-/i, 'a key for an age plugin'],
  [/BEGIN (OPENSSH |RSA )?PRIVATE KEY/, 'an SSH key'],
  [/BEGIN AGE ENCRYPTED FILE|^age-encryption\.org\//, 'a key that is itself encrypted'],
];

/** The recovery page words each code itself, in its reader's language. */
export class NoIdentity extends Failure {
  constructor(
    message: string,
    readonly code: 'typo' | 'public_key' | 'unsupported' | 'absent',
  ) {
    super(message);
  }
}

function explainNoIdentity(text: string, name: string, ageCommand: string): NoIdentity {
  const [, kind] = ONLY_AGE_SUPPORTS.find(([pattern]) => pattern.test(text)) ?? [];
  if (kind) {
    const message = `${name} is ${kind}, and this kind is not supported. Decrypt with age itself: ${ageCommand}.`;
    return new NoIdentity(message, 'unsupported');
  }
  if (/^\s*(age1|ssh-)/i.test(text)) {
    const message = `${name} is a public key. The secret key is needed, which begins with AGE-SECRET-KEY-.`;
    return new NoIdentity(message, 'public_key');
  }
  if (/PRIVATE KEY/.test(text)) {
    const message = `${name} is a kind of key that is not supported. An age key begins with AGE-SECRET-KEY-.`;
    return new NoIdentity(message, 'unsupported');
  }
  return new NoIdentity(`${name} has no line that begins with AGE-SECRET-KEY-.`, 'absent');
}

/**
 * Returns at least one identity, or throws a NoIdentity whose message begins with `name` and never quotes the text.
 * `ageCommand` shows how to do the job with the age program.
 */
export function findIdentities(text: string, name: string, ageCommand: string): string[] {
  const uncommented = text.replace(/^[ \t]*#.*/gm, '');
  const identities = (uncommented.match(IDENTITY) ?? []).map((found) => found.replace(/\s/g, '').toUpperCase());
  if (identities.length === 0) throw explainNoIdentity(uncommented, name, ageCommand);
  try {
    for (const identity of identities) new Decrypter().addIdentity(identity);
  } catch {
    throw new NoIdentity(`${name} has a typo in an AGE-SECRET-KEY- line.`, 'typo');
  }
  return identities;
}
