// Encrypting to the age public keys that people give.
import type { Encrypter } from 'age-encryption';
import { Failure } from '../../src/util/errors.ts';

/** Kinds that the age program takes, and the library does not. */
function kindForAgeItself(recipient: string): string | undefined {
  if (/(^|\s)ssh-(ed25519|rsa)\b|BEGIN SSH2 PUBLIC KEY/.test(recipient)) return 'an SSH key';
  // An ordinary key has 62 characters, and a second "1" in it is a mistyped "l".
  const [, plugin] = /^age1(?!pq1|tag1|tagpq1|.{58}$)([a-z][a-z0-9-]{1,19})1/.exec(recipient) ?? [];
  return plugin && 'a key for an age plugin';
}

/** Never quotes the recipient: it may be a secret key, given by mistake. */
function whyNoRecipient(recipient: string, withAge: string): string {
  const kind = kindForAgeItself(recipient);
  if (kind) return `is ${kind}, and this kind is not supported. Encrypt with age itself: ${withAge}`;
  if (/^AGE-(SECRET-KEY|PLUGIN)-|PRIVATE KEY/i.test(recipient)) {
    return 'is a secret key, not an age public key (age1…). See: age-keygen -y';
  }
  if (
    /^(ecdsa-sha2-|sk-(ssh|ecdsa)-|ssh-dss|github:)|BEGIN [A-Z ]*PUBLIC KEY|^(0x)?([\dA-F]{4} *){10}$/i.test(recipient)
  ) {
    return 'is of a kind that is not supported, here or by age itself. Make an age key (age1…) with: age-keygen';
  }
  return 'is not an age public key (age1…), or has a typo. See: age-keygen -y';
}

/** Throws a Failure for a recipient that cannot be used. `withAge` says how the age program would do the job. */
export async function encrypterFor(recipients: string[], withAge: string): Promise<Encrypter> {
  const encrypter = new (await import('age-encryption')).Encrypter();
  for (const [i, recipient] of recipients.entries()) {
    try {
      encrypter.addRecipient(recipient.trim());
    } catch {
      throw new Failure(`Recipient ${i + 1} ${whyNoRecipient(recipient.trim(), withAge)}`);
    }
  }
  return encrypter;
}

/** An armoured age file that any one of the recipients can open, and the daemon cannot. */
export async function encryptTo(plain: Uint8Array, recipients: string[]): Promise<Buffer> {
  const withAge = 'age -a -r "RECIPIENT" -o key.age KEY_FILE, and give key.age as the key, without --to.';
  const encrypter = await encrypterFor(recipients, withAge);
  const { armor } = await import('age-encryption');
  return Buffer.from(armor.encode(await encrypter.encrypt(plain)));
}
