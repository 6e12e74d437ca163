// Encrypts and decrypts backups with age.
import { ReadableStream } from 'node:stream/web';
import { armor, Decrypter, Stanza } from 'age-encryption';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { decodeText } from '../../src/util/text.ts';
import { findIdentities } from '../keys/identities.ts';
import { encrypterFor } from '../keys/recipients.ts';
import { asText } from '../keys/wrapping.ts';
import { warnIfShort } from '../setup/passwords.ts';
import { UsageError } from '../terminal/command.ts';
import { inputName, readChunks, readInput, readPipedText, withoutFinalLineEnds } from '../terminal/input.ts';
import { askSecret, onTerminal } from '../terminal/prompt.ts';

/** The size limit of an archive in age's text form, which is read into memory. */
const MAX_ARMOURED_BYTES = 256 * 1024 ** 2;
const NOTE = 'emergency-access';

export type Chunks = AsyncIterable<Uint8Array>;

export interface Encryption {
  /** For age keys, `note` goes into the header, where anyone can read it. age allows none beside a passphrase. */
  encrypt(plain: Chunks, note: string): Promise<Chunks>;
  /** With a passphrase: decrypts an older archive that has the same one. */
  decrypter?: Decrypter;
}

/** An accented letter can be one character or two, depending on the keyboard, and age compares the bytes. */
function unicodeForms(passphrase: string): Set<string> {
  return new Set([passphrase, passphrase.normalize('NFC'), passphrase.normalize('NFD')]);
}

/** Encrypts to the recipients. Without any, asks for a passphrase. */
export async function chooseEncryption(recipients: string[]): Promise<Encryption> {
  const withAge =
    'back up to a key from age-keygen, then: age -d -i THAT_KEY BACKUP | age -r "RECIPIENT" -o NEW_BACKUP';
  const encrypter = await encrypterFor(recipients, withAge).catch((error: unknown) => {
    throw error instanceof Failure ? new UsageError(error.message) : error;
  });
  let decrypter: Decrypter | undefined;
  if (recipients.length === 0) {
    const passphrase = await askSecret('Passphrase for the backup', { twice: true });
    warnIfShort(passphrase, 'the passphrase of a backup, which holds your keys,');
    encrypter.setPassphrase(passphrase);
    decrypter = new Decrypter();
    for (const form of unicodeForms(passphrase)) decrypter.addPassphrase(form);
  }
  const encrypt = (plain: Chunks, note: string): Promise<Chunks> => {
    const stanza = new Stanza([NOTE, Buffer.from(note).toString('base64url')], new Uint8Array());
    if (recipients.length > 0) encrypter.addRecipient({ wrapFileKey: () => [stanza] });
    return encrypter.encrypt(ReadableStream.from(plain));
  };
  return { encrypt, decrypter };
}

/** The note in the header, from the first bytes of an archive. */
export function noteIn(start: Buffer): string | undefined {
  const [header = ''] = start.toString('latin1').split('\n--- ');
  const [, note] = new RegExp(`^-> ${NOTE} ([\\w-]+)$`, 'm').exec(header) ?? [];
  return note && Buffer.from(note, 'base64url').toString();
}

async function addPassphrases(decrypter: Decrypter): Promise<void> {
  const message = 'Passphrase of the backup';
  const given = onTerminal() ? await askSecret(message) : await readPipedText(message);
  // In a backup of release 1.0, the empty lines at the end of a piped passphrase are part of it.
  const candidates = new Set([...unicodeForms(withoutFinalLineEnds(given)), ...unicodeForms(given)]);
  for (const passphrase of candidates) decrypter.addPassphrase(passphrase);
}

async function addIdentities(decrypter: Decrypter, file: string): Promise<void> {
  const withAge = 'age -d -i IDENTITY BACKUP | age -p -o NEW_BACKUP, and restore that';
  for (const identity of findIdentities(asText(await readInput(file)), file, withAge)) decrypter.addIdentity(identity);
}

/** The age file in its binary form: its first bytes, and all of it. */
async function readAgeFile(file: string): Promise<{ start: Buffer; all: Chunks }> {
  const chunks = readChunks(file);
  const read = async (size: number, ...parts: Buffer[]): Promise<Buffer> => {
    for (let left = size; left > 0; ) {
      const { value, done } = await chunks.next();
      if (done) break;
      parts.push(value);
      left -= value.length;
    }
    return Buffer.concat(parts);
  };
  let start = await read(100);
  if (decodeText(start.subarray(0, 100))?.includes('BEGIN AGE')) {
    const text = await read(MAX_ARMOURED_BYTES, start);
    if (text.length > MAX_ARMOURED_BYTES) {
      throw new Failure(`${inputName(file)} is too large for age's text form. Encrypt it again without --armor.`);
    }
    start = Buffer.from(armor.decode(decodeText(text) ?? ''));
  }
  async function* all(): Chunks {
    yield start;
    yield* chunks;
  }
  return { start, all: all() };
}

/** Reports an error of age, gzip or tar as a damaged archive. */
export function asDamage(error: unknown, name: string): Failure {
  return error instanceof Failure
    ? error
    : new Failure(`${name} is damaged or cut short.`, { cause: error, code: 'verification_failed' });
}

/** age authenticates each chunk before returning it. A truncated archive shows only at the end of the stream. */
export async function decrypt(file: string, identityFiles: string[]): Promise<Chunks> {
  const [decrypter, name] = [new Decrypter(), inputName(file)];
  try {
    const { start, all } = await readAgeFile(file);
    const [, type] = /^age-encryption\.org\/v1\n-> (\S+)/.exec(start.toString('latin1', 0, 100)) ?? [];
    if (!type) throw new Failure(`${name} is not a backup: it is not an age file.`);
    if (file === '-' && (type === 'scrypt' || identityFiles.includes('-'))) {
      throw new UsageError(
        'The backup and its passphrase or identity cannot both come from stdin. Give the backup as a file.',
      );
    }
    if (type === 'scrypt') await addPassphrases(decrypter);
    else if (identityFiles.length === 0)
      throw new UsageError(`${name} is encrypted to age keys. Give --identity FILE.`);
    else for (const identityFile of identityFiles) await addIdentities(decrypter, identityFile);
    return await decrypter.decrypt(ReadableStream.from(all)).catch((error: unknown) => {
      if (!messageOf(error).includes('no identity matched')) throw error;
      throw new Failure(`${name} does not open with this ${type === 'scrypt' ? 'passphrase' : 'identity'}.`, {
        code: 'invalid_credentials',
      });
    });
  } catch (error) {
    throw asDamage(error, name);
  }
}
