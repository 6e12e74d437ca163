// A sealed key is a standard age file whose passphrase is the key's password.
import { Failure } from '../util/errors.ts';

/** Low, since only generated passwords of 100 bits or more may seal. It costs about 45 ms and 4 MiB. */
const WORK_FACTOR = 12;
const HEADER = /^age-encryption\.org\/v1\n-> scrypt \S+ (\d+)\n\S+\n--- /;

export async function seal(plain: Uint8Array, generatedPassword: string): Promise<Buffer> {
  const encrypter = new (await import('age-encryption')).Encrypter();
  encrypter.setPassphrase(generatedPassword);
  encrypter.setScryptWorkFactor(WORK_FACTOR);
  return Buffer.from(await encrypter.encrypt(plain));
}

/** Refuses what is not a passphrase age file, and one whose opening would stall the daemon. */
export function checkSealed(sealed: Buffer, file: string): void {
  const [, factor] = HEADER.exec(sealed.toString('latin1', 0, 256)) ?? [];
  if (!factor) throw new Failure(`${file} is not a binary age file with a passphrase`);
  if (Number(factor) > WORK_FACTOR) {
    const remedy = 'Open it with "age -d" and seal it with "emergency-access key add --seal"';
    throw new Failure(`${file} asks for scrypt work factor ${factor}, and the limit is ${WORK_FACTOR}. ${remedy}`);
  }
}

export async function unseal(sealed: Buffer, password: string, file: string): Promise<Buffer> {
  checkSealed(sealed, file);
  const decrypter = new (await import('age-encryption')).Decrypter();
  decrypter.addPassphrase(password);
  try {
    return Buffer.from(await decrypter.decrypt(sealed));
  } catch {
    throw new Failure(`${file} does not open with this password, or is damaged`);
  }
}
