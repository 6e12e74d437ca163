// The age layer of a backup.
import { armor, Decrypter, type Encrypter } from 'age-encryption';
import { findIdentities } from '../../src/keys/identities.ts';
import { encrypterFor } from '../../src/keys/recipients.ts';
import { asText } from '../../src/keys/wrapping.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { decodeText } from '../../src/util/text.ts';
import { warnIfShort } from '../setup/passwords.ts';
import { UsageError } from '../terminal/command.ts';
import { readInput, readPipedText, withoutFinalLineEnds } from '../terminal/input.ts';
import { askSecret, onTerminal } from '../terminal/prompt.ts';

/** To the recipients, or else to a passphrase that it asks for. */
export async function makeEncrypter(recipients: string[]): Promise<Encrypter> {
  const withAge =
    'back up to a key from age-keygen, then: age -d -i THAT_KEY BACKUP | age -r "RECIPIENT" -o NEW_BACKUP';
  const encrypter = await encrypterFor(recipients, withAge).catch((error: unknown) => {
    throw error instanceof Failure ? new UsageError(error.message) : error;
  });
  if (recipients.length === 0) {
    const passphrase = await askSecret('Passphrase for the backup', { twice: true });
    warnIfShort(passphrase, 'the passphrase of a backup, which holds your keys,');
    encrypter.setPassphrase(passphrase);
  }
  return encrypter;
}

async function addPassphrases(decrypter: Decrypter): Promise<void> {
  const message = 'Passphrase of the backup';
  const given = onTerminal() ? await askSecret(message) : await readPipedText(message);
  // In a backup of version 1.0, the empty lines at the end of a piped passphrase are part of it.
  for (const passphrase of new Set([withoutFinalLineEnds(given), given])) decrypter.addPassphrase(passphrase);
}

async function addIdentities(decrypter: Decrypter, file: string): Promise<void> {
  const withAge = 'age -d -i IDENTITY BACKUP | age -p -o NEW_BACKUP, and restore that';
  for (const identity of findIdentities(asText(await readInput(file)), file, withAge)) decrypter.addIdentity(identity);
}

/** age authenticates every byte, so what this returns is what was encrypted. */
export async function decrypt(file: Buffer, name: string, identityFiles: string[]): Promise<Uint8Array> {
  const decrypter = new Decrypter();
  try {
    const armoured = decodeText(file.subarray(0, 100))?.includes('BEGIN AGE');
    const bytes = armoured ? Buffer.from(armor.decode(decodeText(file) ?? '')) : file;
    const [, type] = /^age-encryption\.org\/v1\n-> (\S+)/.exec(bytes.toString('latin1', 0, 100)) ?? [];
    if (!type) throw new Failure(`${name} is not a backup: it is not an age file.`);
    if (type === 'scrypt') await addPassphrases(decrypter);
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
