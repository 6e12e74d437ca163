// Reads a key's file, checks it, and opens its seal.
import { isUtf8 } from 'node:buffer';
import type { Key } from '../config/schema.ts';
import { Failure, messageOf } from '../util/errors.ts';
import { FileTooLarge, MIB, readSmallFile } from '../util/files.ts';
import { sha256 } from '../util/sha256.ts';
import { decodeText } from '../util/text.ts';
import { checkSealed, isAgeFile, unseal } from './seal.ts';

/** The size limit of a key, before it is sealed or encrypted. */
export const MAX_KEY_BYTES = 16 * MIB;
/** The size limit of an encrypted key's file, which also holds age's headers and authentication tags. */
export const MAX_KEY_FILE_BYTES = MAX_KEY_BYTES + 128 * 1024;
/** A key above this size is not shown as text on a page, and its releases take turns (http/large-keys.ts). */
export const LARGE_KEY_BYTES = MIB;

type KeyFile = Pick<Key, 'file' | 'sha256' | 'sealed'>;

/** True if the bytes hold only white space and a byte-order mark, in UTF-8, UTF-16 or UTF-32. */
export function isBlank(bytes: Buffer): boolean {
  // No encoding of white space contains one of these bytes, so a large key rarely has to be decoded.
  if (/[1-9A-Za-z]/.test(bytes.toString('latin1', 0, 4096))) return false;
  const blankUtf32 = /^((\xff\xfe\0\0)?([\t\n\r ]\0{3})*|(\0\0\xfe\xff)?(\0{3}[\t\n\r ])*)$/;
  return decodeText(bytes)?.trim() === '' || blankUtf32.test(bytes.toString('latin1'));
}

/** The error for a key that is over the size limit. `what` names it. */
export function keyTooLarge(what: string): Failure {
  return new Failure(
    `${what} is larger than 16 MiB, the limit for a key. For more, add a key with "--generate age" and encrypt the files to it with "emergency-access pack"`,
  );
}

/** Reads a file that holds a key, and checks only its size. Throws a Failure. */
export function readKeyBytes(path: string): Buffer {
  try {
    const bytes = readSmallFile(path, MAX_KEY_FILE_BYTES);
    if (bytes.length <= MAX_KEY_BYTES || isAgeFile(bytes)) return bytes;
  } catch (error) {
    if (!(error instanceof FileTooLarge)) throw error;
  }
  throw keyTooLarge(path);
}

/** Reads a key's file, and checks all that can be checked without the password. Throws a Failure. */
export function readKeyFile(key: KeyFile): Buffer {
  return checkKeyBytes(key, readKeyBytes(key.file));
}

/** Returns the bytes of a key's file if a release could use them. Throws a Failure otherwise. */
export function checkKeyBytes(key: KeyFile, bytes: Buffer): Buffer {
  if (isBlank(bytes)) throw new Failure(`${key.file} is empty`);
  if (key.sha256 && sha256(bytes) !== key.sha256.toLowerCase()) {
    throw new Failure(`${key.file} is damaged or was replaced: its SHA-256 differs from the one in the config`);
  }
  if (key.sealed) checkSealed(bytes, key.file);
  return bytes;
}

/** The error message of `readKeyFile`, or undefined if it succeeds. */
export function fileError(key: Key): string | undefined {
  try {
    readKeyFile(key);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Returns the bytes that a release gives: the file, decrypted if it is sealed. */
export async function openKey(key: Key, password: string): Promise<Buffer> {
  const bytes = readKeyFile(key);
  if (!key.sealed) return bytes;
  const plain = await unseal(bytes, password, key.file);
  if (isBlank(plain)) throw new Failure(`${key.file} is empty once it is opened`);
  return plain;
}

/** The text of a key, without a byte-order mark. Undefined unless it is UTF-8 without NUL bytes. */
export function utf8Text(bytes: Buffer): string | undefined {
  return isUtf8(bytes) && !bytes.includes(0) ? new TextDecoder().decode(bytes) : undefined;
}

/** The fields of a JSON answer. Text loses the white space around it. Anything else is sent whole, as base64. */
export function asKeyPart(bytes: Buffer): { key_part: string; encoding?: 'base64' } {
  const text = utf8Text(bytes);
  return text === undefined ? { key_part: bytes.toString('base64'), encoding: 'base64' } : { key_part: text.trim() };
}
