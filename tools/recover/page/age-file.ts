// Recognising and opening age files, binary or armoured.
import { Decrypter } from 'age-encryption';
import { Failure, messageOf } from '../../../src/util/errors.ts';
import { asText, base64Answers, fromBase64, withoutMarkup } from '../../keys/wrapping.ts';

const VERSION_LINE = 'age-encryption.org/v1\n';
/** Editors and phones turn the hyphens around these words into dashes, and break the lines elsewhere. */
const ARMOUR = /BEGIN\sAGE\sENCRYPTED\sFILE([\s\S]*?)(END\sAGE\sENCRYPTED\sFILE|$)/g;
/** A binary age file, as a daemon's page shows it: "age-encryption.org" in base64. */
const BARE_BASE64 = /^\s*YWdlLWVuY3J5cHRpb24ub3Jn/;

export const WITH_AGE = 'on a computer, run age -d -i KEY_FILE ENCRYPTED_FILE';
export const DAMAGED = 'The encrypted file is damaged, or a part is missing. Copy or save all of it again.';

export interface AgeFile {
  bytes: Uint8Array;
  needs: 'passphrase' | 'key';
}

/** Only the header is text, and it ends at a line that begins with three hyphens. */
function headerOf(bytes: Uint8Array): string {
  return new TextDecoder('latin1').decode(bytes.subarray(0, 1_000_000)).split('\n--- ')[0] ?? '';
}

function isBinaryAge(bytes: Uint8Array): boolean {
  return headerOf(bytes.subarray(0, VERSION_LINE.length)) === VERSION_LINE;
}

function fromArmour(body: string): Uint8Array | undefined {
  return fromBase64(body.replace(/[^A-Za-z\d+/]/g, ''));
}

function toAgeFile(bytes: Uint8Array | undefined): AgeFile | Failure {
  if (!bytes || !isBinaryAge(bytes)) return new Failure(DAMAGED);
  const header = headerOf(bytes);
  if (/^-> scrypt /m.test(header)) return { bytes, needs: 'passphrase' };
  if (/^-> (X25519|mlkem768x25519) /m.test(header)) return { bytes, needs: 'key' };
  const kind = /^-> ssh-/m.test(header) ? 'an SSH key' : 'a hardware key or another age plugin';
  return new Failure(`This is encrypted to ${kind}, which this page cannot use. To open it, ${WITH_AGE}.`);
}

/** Each age file in the bytes, or why it cannot be opened here. */
export function findAgeFiles(bytes: Uint8Array): (AgeFile | Failure)[] {
  if (isBinaryAge(bytes)) return [toAgeFile(bytes)];
  const text = asText(bytes);
  if (BARE_BASE64.test(text)) return [toAgeFile(fromArmour(text))];
  if (text.startsWith(VERSION_LINE)) {
    return [new Failure('This kind of encrypted file cannot be pasted as text. Choose the file itself.')];
  }
  const armoured = [...withoutMarkup(text).matchAll(ARMOUR)].map(([, body = '', end]) =>
    toAgeFile(end ? fromArmour(body) : undefined),
  );
  return [...armoured, ...base64Answers(text).flatMap(findAgeFiles)];
}

/** Undefined if none of the keys or passphrases fits. Throws a Failure if the file is at fault. */
export async function openAgeFile({ bytes, needs }: AgeFile, secrets: string[]): Promise<Uint8Array | undefined> {
  const decrypter = new Decrypter();
  for (const secret of secrets) {
    if (needs === 'key') decrypter.addIdentity(secret);
    else decrypter.addPassphrase(secret);
  }
  try {
    return await decrypter.decrypt(bytes);
  } catch (error) {
    if (messageOf(error).includes('no identity matched')) return undefined;
    const tooHard = error instanceof RangeError || /work factor|maxmem/.test(messageOf(error));
    throw new Failure(tooHard ? `This needs more memory than the page has. To open it, ${WITH_AGE}.` : DAMAGED);
  }
}
