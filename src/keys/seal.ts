// A sealed key is a standard age file whose passphrase is the key's password.
import { ReadableStream } from 'node:stream/web';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Failure } from '../util/errors.ts';

/**
 * The scrypt cost, about 45 ms and 4 MiB. It can be this low because only generated passwords, which have more than 100
 * random bits, may seal a key.
 */
const WORK_FACTOR = 12;
const VERSION_LINE = 'age-encryption.org/v1\n';
const PASSPHRASE_HEADER = /^age-encryption\.org\/v1\n-> scrypt \S+ (\d+)\n\S+\n--- /;
const SLICE_BYTES = 256 * 1024;

/** True for age's binary format, but not for its ASCII armor. */
export function isAgeFile(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, VERSION_LINE.length) === VERSION_LINE;
}

export async function seal(plain: Uint8Array, generatedPassword: string): Promise<Buffer> {
  const encrypter = new (await import('age-encryption')).Encrypter();
  encrypter.setPassphrase(generatedPassword);
  encrypter.setScryptWorkFactor(WORK_FACTOR);
  return Buffer.from(await encrypter.encrypt(plain));
}

/** Throws a Failure unless this is an age file with a passphrase, and is cheap enough not to stall the daemon. */
export function checkSealed(sealed: Buffer, file: string): void {
  const [, factor] = PASSPHRASE_HEADER.exec(sealed.toString('latin1', 0, 256)) ?? [];
  if (!factor) throw new Failure(`${file} is not a binary age file with a passphrase`);
  if (Number(factor) > WORK_FACTOR) {
    const remedy = 'Open it with "age -d" and seal it with "emergency-access key add --seal"';
    throw new Failure(`${file} asks for scrypt work factor ${factor}, and the limit is ${WORK_FACTOR}. ${remedy}`);
  }
}

/** Lets other requests run between slices, so that a large key does not hold them up. */
async function* inSlices(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    if (at > 0) await nextTurn();
    yield bytes.subarray(at, at + SLICE_BYTES);
  }
}

export async function unseal(sealed: Buffer, password: string, file: string): Promise<Buffer> {
  checkSealed(sealed, file);
  const decrypter = new (await import('age-encryption')).Decrypter();
  decrypter.addPassphrase(password);
  // The plaintext is always shorter than the file.
  const plain = Buffer.alloc(sealed.length);
  let length = 0;
  try {
    for await (const chunk of await decrypter.decrypt(ReadableStream.from(inSlices(sealed)))) {
      plain.set(chunk, length);
      length += chunk.length;
    }
  } catch {
    throw new Failure(`${file} does not open with this password, or is damaged`);
  }
  return plain.subarray(0, length);
}
