// An archive key is a key that holds an age identity, to whose recipient `pack` encrypts files.
import type { Key } from '../../src/config/schema.ts';
import { openKey, readKeyFile } from '../../src/keys/file.ts';
import { kindOf } from '../../src/keys/kind.ts';
import { Failure } from '../../src/util/errors.ts';
import { askKeyPassword } from '../setup/logins.ts';
import { warn } from '../terminal/command.ts';
import { asText } from './wrapping.ts';

/** An identity file with comments is far smaller. */
const MAX_IDENTITY_FILE_BYTES = 64 * 1024;

/** The recipient of the first age identity in a key. Undefined if it holds none. */
export async function recipientOfIdentity(plain: Buffer): Promise<string | undefined> {
  const text = plain.length <= MAX_IDENTITY_FILE_BYTES ? asText(plain) : '';
  if (!/AGE-SECRET-KEY-/i.test(text)) return undefined;
  const { findIdentities, NoIdentity } = await import('./identities.ts');
  const { identityToRecipient } = await import('age-encryption');
  try {
    const [identity = ''] = findIdentities(text, '', '');
    return await identityToRecipient(identity);
  } catch (error) {
    if (error instanceof NoIdentity) return undefined;
    throw error;
  }
}

function notAnArchiveKey({ id }: Key, kind: Key['kind']): Failure {
  if (kind === 'share') {
    return new Failure(`${id} is one share of a secret. Give --to with the recipient that "split" printed.`);
  }
  if (kind === 'age') {
    return new Failure(`${id} is encrypted to its holders, so this host cannot read it. Give --to with its recipient.`);
  }
  return new Failure(`${id} is not an age key. Add one with: emergency-access key add NAME --generate age`);
}

/**
 * The recipient for archives that a release of this key opens. An encrypted key has it in the config. Only a sealed key
 * without it needs its password. Throws a Failure, also if the key's file is damaged, since nobody could open the archive.
 */
export async function recipientOfKey(key: Key): Promise<string> {
  const stored = readKeyFile(key);
  const encrypted = key.sealed || kindOf(stored).kind === 'age';
  if (encrypted && key.recipient) return key.recipient;
  if (key.sealed && key.kind && key.kind !== 'text') throw notAnArchiveKey(key, key.kind);

  const plain = key.sealed ? await openKey(key, await askKeyPassword(key)) : stored;
  const recipient = await recipientOfIdentity(plain);
  if (!recipient) throw notAnArchiveKey(key, kindOf(plain).kind);
  if (key.recipient && key.recipient !== recipient) {
    warn([`${key.file} no longer holds the key of ${key.recipient}, so it does not open archives made for that one.`]);
  }
  return recipient;
}
