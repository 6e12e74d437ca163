// The age layer of a backup.
import { armor, Decrypter, Encrypter } from 'age-encryption';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { decodeText } from '../../src/util/text.ts';
import { UsageError } from '../terminal/command.ts';
import { readInput } from '../terminal/input.ts';
import { askSecret } from '../terminal/prompt.ts';

/** To the recipients, or else to a passphrase that it asks for. */
export async function makeEncrypter(recipients: string[]): Promise<Encrypter> {
  const encrypter = new Encrypter();
  if (recipients.length === 0) encrypter.setPassphrase(await askSecret('Passphrase for the backup', { twice: true }));
  for (const [i, recipient] of recipients.entries()) {
    try {
      encrypter.addRecipient(recipient.trim());
    } catch {
      // Not quoted: it may be a secret key, given by mistake.
      throw new UsageError(
        `--to number ${i + 1} is not an age recipient. It begins with age1, as age-keygen prints it.`,
      );
    }
  }
  return encrypter;
}

async function addIdentities(decrypter: Decrypter, file: string): Promise<void> {
  const identities = decodeText(await readInput(file))?.match(/(?<=^\s*)AGE-SECRET-KEY-\S+/gim) ?? [];
  if (identities.length === 0) throw new Failure(`${file} has no line that begins with AGE-SECRET-KEY-.`);
  try {
    for (const identity of identities) decrypter.addIdentity(identity.toUpperCase());
  } catch {
    throw new Failure(`${file} has a typo in an AGE-SECRET-KEY- line.`);
  }
}

/** age authenticates every byte, so what this returns is what was encrypted. */
export async function decrypt(file: Buffer, name: string, identityFiles: string[]): Promise<Uint8Array> {
  const decrypter = new Decrypter();
  try {
    const armoured = decodeText(file.subarray(0, 100))?.includes('BEGIN AGE');
    const bytes = armoured ? Buffer.from(armor.decode(decodeText(file) ?? '')) : file;
    const [, type] = /^age-encryption\.org\/v1\n-> (\S+)/.exec(bytes.toString('latin1', 0, 100)) ?? [];
    if (!type) throw new Failure(`${name} is not a backup: it is not an age file.`);
    if (type === 'scrypt') decrypter.addPassphrase(await askSecret('Passphrase of the backup'));
    else if (identityFiles.length === 0)
      throw new UsageError(`${name} is encrypted to age keys. Give --identity FILE.`);
    else for (const identityFile of identityFiles) await addIdentities(decrypter, identityFile);
    return await decrypter.decrypt(bytes).catch((error: unknown) => {
      if (!messageOf(error).includes('no identity matched')) throw error;
      throw new Failure(`${name} does not open with this ${type === 'scrypt' ? 'passphrase' : 'identity'}.`);
    });
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(`${name} is damaged or cut short.`, { cause: error });
  }
}
