// Recognises and decrypts age files. They are kept as Blobs, so that a large one need not be in the script's memory.
import { Decrypter } from 'age-encryption';
import { messageOf } from '../../../src/util/errors.ts';
import { asText, base64Answers, fromBase64, withoutMarkup } from '../../keys/wrapping.ts';
import { PAGE_LIMIT_MB } from '../embedded-archive.ts';
import { type Problem, problem } from './problem.ts';

const VERSION_LINE = 'age-encryption.org/v1\n';
const MAX_HEADER_BYTES = 1_000_000;
/** Editors and phones turn the hyphens around these words into dashes, and break the lines in other places. */
const ARMOR = /BEGIN\sAGE\sENCRYPTED\sFILE([\s\S]*?)(END\sAGE\sENCRYPTED\sFILE|$)/g;
/** "age-encryption.org" in base64, which is how a binary age file starts in a daemon's answer. */
const BARE_BASE64 = /^\s*YWdlLWVuY3J5cHRpb24ub3Jn/;
/** Decrypted bytes are handed to the browser in pieces of this size. */
const PIECE_BYTES = 4_000_000;

export const AGE_COMMAND = 'age -d -i KEY_FILE -o OUTPUT ENCRYPTED_FILE';

export interface AgeFile {
  blob: Blob;
  needs: 'passphrase' | 'key';
  /** The same for two copies of one file, and different for any others. */
  fingerprint: string;
}

/** The first bytes, one character each. */
export async function startOf(blob: Blob, length: number): Promise<string> {
  return new TextDecoder('latin1').decode(await blob.slice(0, length).arrayBuffer());
}

export async function isBinaryAge(blob: Blob): Promise<boolean> {
  return (await startOf(blob, VERSION_LINE.length)) === VERSION_LINE;
}

export function tooLarge(name: string, megabytes: number): Problem {
  return problem('recovery.tooLarge', { name, megabytes, command: AGE_COMMAND });
}

/** Reads the header of a binary age file, to learn what opens it. */
export async function toAgeFile(blob: Blob | undefined, name: string): Promise<AgeFile | Problem> {
  if (!blob || !(await isBinaryAge(blob))) return problem('recovery.damaged');
  if (blob.size > PAGE_LIMIT_MB * 1e6) return tooLarge(name, PAGE_LIMIT_MB);
  const [header = '', rest] = (await startOf(blob, MAX_HEADER_BYTES)).split('\n--- ');
  if (rest === undefined) return problem('recovery.damaged');
  const fingerprint = `${blob.size} ${header}`;
  if (/^-> scrypt /m.test(header)) return { blob, needs: 'passphrase', fingerprint };
  if (/^-> (X25519|mlkem768x25519) /m.test(header)) return { blob, needs: 'key', fingerprint };
  return problem(/^-> ssh-/m.test(header) ? 'recovery.needsSsh' : 'recovery.needsPlugin', { command: AGE_COMMAND });
}

/** Undefined if any of the parts is not base64. */
export function blobFromBase64(parts: Iterable<string>): Blob | undefined {
  const blobs: Blob[] = [];
  for (const part of parts) {
    const bytes = fromBase64(part);
    if (!bytes) return undefined;
    blobs.push(new Blob([bytes]));
  }
  return new Blob(blobs);
}

function fromArmor(body: string): Blob | undefined {
  return blobFromBase64([body.replace(/[^A-Za-z\d+/]/g, '')]);
}

/** Removes the base64 of age files, since a long run of it can look like a damaged share by chance. */
export function withoutAgeFiles(text: string): string {
  return text.replace(ARMOR, (block, _, end) => (end ? ' ' : block)).replace(/YWdlLWVuY3J5cHRpb24ub3Jn[\w+/=]*/g, '');
}

/** Each age file in a text, or why it cannot be opened here. */
export async function findAgeFiles(text: string, name: string): Promise<(AgeFile | Problem)[]> {
  if (BARE_BASE64.test(text)) return [await toAgeFile(fromArmor(text), name)];
  if (text.startsWith(VERSION_LINE)) return [problem('recovery.cannotPaste')];
  const found: (AgeFile | Problem)[] = [];
  for (const [, body = '', end] of withoutMarkup(text).matchAll(ARMOR)) {
    found.push(await toAgeFile(end ? fromArmor(body) : undefined, name));
  }
  for (const bytes of base64Answers(text)) {
    const blob = new Blob([bytes.slice()]);
    found.push(
      ...((await isBinaryAge(blob)) ? [await toAgeFile(blob, name)] : await findAgeFiles(asText(bytes), name)),
    );
  }
  return found;
}

async function collect(stream: ReadableStream<Uint8Array>, onProgress: (bytes: number) => void): Promise<Blob> {
  const chunks = stream.getReader();
  const pieces: Blob[] = [];
  let waiting: Uint8Array<ArrayBuffer>[] = [];
  let [done, flushed] = [0, 0];
  for (let next = await chunks.read(); !next.done; next = await chunks.read()) {
    waiting.push(next.value as Uint8Array<ArrayBuffer>);
    done += next.value.length;
    if (done - flushed < PIECE_BYTES) continue;
    pieces.push(new Blob(waiting));
    [waiting, flushed] = [[], done];
    onProgress(done);
  }
  return new Blob([...pieces, ...waiting]);
}

/**
 * Returns undefined if none of the keys or passphrases fits. Throws a Problem if the file is damaged, and then gives
 * out no part of it. `onProgress` gets the part that is done, from 0 to 1.
 */
export async function decrypt(
  { blob, needs }: AgeFile,
  secrets: string[],
  onProgress: (fraction: number) => void,
): Promise<Blob | undefined> {
  const decrypter = new Decrypter();
  let noneFits = false;
  for (const secret of secrets) {
    if (needs === 'key') decrypter.addIdentity(secret);
    else decrypter.addPassphrase(secret);
  }
  // Identities are tried in order, so this one is asked only if none of the others fits.
  decrypter.addIdentity({
    unwrapFileKey() {
      noneFits = true;
      return null;
    },
  });
  try {
    return await collect(await decrypter.decrypt(blob.stream()), (bytes) => onProgress(bytes / blob.size));
  } catch (error) {
    if (noneFits) return undefined;
    const outOfMemory = error instanceof RangeError || /work factor|maxmem/.test(messageOf(error));
    throw outOfMemory ? problem('recovery.needsMemory', { command: AGE_COMMAND }) : problem('recovery.damaged');
  }
}
