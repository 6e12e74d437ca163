import type { Key } from '../config/schema.ts';
import { Failure, messageOf } from '../util/errors.ts';
import { readSmallFile } from '../util/files.ts';
import { sha256 } from '../util/sha256.ts';
import { decodeText } from '../util/text.ts';
import { checkSealed, unseal } from './seal.ts';

/** Nothing but white space and a byte-order mark, in UTF-8, UTF-16 or UTF-32. */
export function isBlank(bytes: Buffer): boolean {
  const utf32 = /^((\xff\xfe\0\0)?([\t\n\r ]\0{3})*|(\0\0\xfe\xff)?(\0{3}[\t\n\r ])*)$/;
  return decodeText(bytes)?.trim() === '' || utf32.test(bytes.toString('latin1'));
}

/** A key's file as it is on disk, checked as far as can be without the password. Throws a Failure. */
export function readKeyFile(key: Pick<Key, 'file' | 'sha256' | 'sealed'>): Buffer {
  return checkKeyBytes(key, readSmallFile(key.file));
}

/** Returns the bytes of a key's file if a release could use them. Throws a Failure. */
export function checkKeyBytes(key: Pick<Key, 'file' | 'sha256' | 'sealed'>, bytes: Buffer): Buffer {
  if (isBlank(bytes)) throw new Failure(`${key.file} is empty`);
  if (key.sha256 && sha256(bytes) !== key.sha256.toLowerCase()) {
    throw new Failure(`${key.file} is damaged or was replaced: its SHA-256 differs from the one in the config`);
  }
  if (key.sealed) checkSealed(bytes, key.file);
  return bytes;
}

/** Why `readKeyFile` fails, if it does. */
export function fileError(key: Key): string | undefined {
  try {
    readKeyFile(key);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** The bytes that a release gives. */
export async function openKey(key: Key, password: string): Promise<Buffer> {
  const bytes = readKeyFile(key);
  if (!key.sealed) return bytes;
  const plain = await unseal(bytes, password, key.file);
  if (isBlank(plain)) throw new Failure(`${key.file} is empty once it is opened`);
  return plain;
}

/** UTF-8 text without a byte-order mark or surrounding white space; anything else whole, as base64. */
export function asKeyPart(bytes: Buffer): { key_part: string; encoding?: 'base64' } {
  try {
    if (!bytes.includes(0)) return { key_part: new TextDecoder('utf-8', { fatal: true }).decode(bytes).trim() };
  } catch {
    // Not UTF-8.
  }
  return { key_part: bytes.toString('base64'), encoding: 'base64' };
}
