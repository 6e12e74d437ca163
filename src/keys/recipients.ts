import { Failure } from '../util/errors.ts';

export function isForRecipients(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 64).startsWith('-----BEGIN AGE ENCRYPTED FILE-----');
}

/** An armoured age file that any one of the recipients can open, and the daemon cannot. */
export async function encryptTo(plain: Uint8Array, recipients: string[]): Promise<Buffer> {
  const { Encrypter, armor } = await import('age-encryption');
  const encrypter = new Encrypter();
  for (const [i, recipient] of recipients.entries()) {
    try {
      encrypter.addRecipient(recipient.trim());
    } catch {
      // Not quoted: it may be the private key, given by mistake.
      throw new Failure(`Recipient ${i + 1} is not an age public key (age1…), or has a typo. See: age-keygen -y`);
    }
  }
  return Buffer.from(armor.encode(await encrypter.encrypt(plain)));
}
