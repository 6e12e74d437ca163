// Encrypts to age public keys (recipients), and explains why one cannot be used.
import type { Encrypter } from 'age-encryption';
import { LARGE_KEY_BYTES } from '../../src/keys/file.ts';
import { Failure } from '../../src/util/errors.ts';

const POST_QUANTUM = /^age1(pq|tagpq)1/;
const NOT_FOR_AGE = /^(ecdsa-sha2-|sk-(ssh|ecdsa)-|ssh-dss|github:)|BEGIN [A-Z ]*PUBLIC KEY|^(0x)?([\dA-F]{4} *){10}$/i;

/** Names a kind of recipient that the age program supports and the library does not. */
function kindOnlyAgeSupports(recipient: string): string | undefined {
  if (/(^|\s)ssh-(ed25519|rsa)\b|BEGIN SSH2 PUBLIC KEY/.test(recipient)) return 'an SSH key';
  // A plugin's key looks like age1NAME1…. An ordinary key has 62 characters, and a second "1" in it is a mistyped "l".
  const isPlugin = /^age1(?!pq1|tag1|tagpq1|.{58}$)[a-z][a-z0-9-]{1,19}1/.test(recipient);
  return isPlugin ? 'a key for an age plugin' : undefined;
}

/** Never quotes the recipient, since it may be a secret key that was given by mistake. */
function explainBadRecipient(recipient: string, ageCommand: string): string {
  const kind = kindOnlyAgeSupports(recipient);
  if (kind) return `is ${kind}, and this kind is not supported. Encrypt with age itself: ${ageCommand}`;
  if (/^AGE-(SECRET-KEY|PLUGIN)-|PRIVATE KEY/i.test(recipient)) {
    return 'is a secret key, not an age public key (age1…). See: age-keygen -y';
  }
  if (NOT_FOR_AGE.test(recipient)) {
    return 'is of a kind that is not supported, here or by age itself. Make an age key (age1…) with: age-keygen';
  }
  return 'is not an age public key (age1…), or has a typo. See: age-keygen -y';
}

/** Any one recipient opens the file, so a classic one would undo the protection of a post-quantum one. */
function refuseMixedRecipients(recipients: string[]): void {
  const postQuantum = recipients.findIndex((recipient) => POST_QUANTUM.test(recipient));
  const classic = recipients.findIndex((recipient) => !POST_QUANTUM.test(recipient));
  if (postQuantum < 0 || classic < 0) return;
  throw new Failure(
    `Recipient ${postQuantum + 1} is post-quantum and recipient ${classic + 1} is classic. They cannot be mixed, since a quantum computer could open the file through the classic one. Give recipients of one kind.`,
  );
}

/** Throws a Failure if the recipients cannot be used. `ageCommand` shows how to do the job with the age program. */
export async function encrypterFor(given: string[], ageCommand: string): Promise<Encrypter> {
  const recipients = given.map((recipient) => recipient.trim());
  const encrypter = new (await import('age-encryption')).Encrypter();
  for (const [i, recipient] of recipients.entries()) {
    try {
      encrypter.addRecipient(recipient);
    } catch {
      throw new Failure(`Recipient ${i + 1} ${explainBadRecipient(recipient, ageCommand)}`);
    }
  }
  refuseMixedRecipients(recipients);
  return encrypter;
}

/**
 * Returns an age file that any one of the recipients can open, and the daemon cannot. It is armored, so that it can be
 * copied as text, unless it is too large for that.
 */
export async function encryptTo(plain: Uint8Array, recipients: string[]): Promise<Buffer> {
  const ageCommand = 'age -a -r "RECIPIENT" -o key.age KEY_FILE, and give key.age as the key, without --to.';
  const encrypted = await (await encrypterFor(recipients, ageCommand)).encrypt(plain);
  if (plain.length > LARGE_KEY_BYTES) return Buffer.from(encrypted);
  const { armor } = await import('age-encryption');
  return Buffer.from(armor.encode(encrypted));
}
