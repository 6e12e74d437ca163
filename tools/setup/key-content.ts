// What goes into a key's file: where it comes from, and how it is encrypted.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { Key } from '../../src/config/schema.ts';
import { isBlank } from '../../src/keys/file.ts';
import { type KeyKind, kindOf } from '../../src/keys/kind.ts';
import { seal } from '../../src/keys/seal.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { MAX_FILE_BYTES, readSmallFile } from '../../src/util/files.ts';
import type { Edit } from '../edit/edit.ts';
import { generators } from '../keys/generate.ts';
import { encryptTo } from '../keys/recipients.ts';
import { UsageError } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';
import { ask, askSecretBytes, choose } from '../terminal/prompt.ts';

export interface ContentFlags {
  stdin?: boolean;
  generate?: string;
  to?: string[];
}

export interface Content {
  plain: Buffer;
  public_key?: string;
}

export const SEAL_WARNING = 'The key is sealed. Lose the password and the key is lost: nothing resets it.';

export function contentOptions(command: Command): Command {
  return command
    .option('--stdin', 'take the key from stdin, byte for byte, or from a hidden prompt')
    .addOption(new Option('--generate <type>', 'make a new key').choices([...generators.keys()]).conflicts('stdin'))
    .option('--to <recipient>', "encrypt to a holder's age public key; may be repeated", repeated);
}

export function generate(type: string): Content {
  const made = generators.get(type)?.make();
  if (!made) throw new UsageError(`The key type must be one of ${[...generators.keys()].join(', ')}.`);
  return { plain: Buffer.from(made.text), public_key: made.public_key };
}

/** Undefined where the key is in a file: `inFile` says that a flag named one. */
export async function askContent(flags: ContentFlags, inFile: boolean, fileFlag: string): Promise<Content | undefined> {
  let origin = flags.stdin ? 'stdin' : flags.generate;
  if (inFile) origin ??= 'file';
  origin ??= await choose({ message: 'Where does the key come from?', flag: `${fileFlag}, --stdin or --generate` }, [
    { value: 'file', label: 'A file' },
    { value: 'stdin', label: 'I will type or paste it' },
    ...[...generators].map(([value, { hint }]) => ({ value, label: `Generate: ${value}`, hint })),
  ]);
  if (origin === 'file') return undefined;
  if (origin !== 'stdin') return generate(origin);
  return { plain: await askSecretBytes('The key') };
}

/** A path as a shell would take it: with `~`, or in the quotes or backslashes that dropping a file on a terminal adds. */
function typedPath(answer: string): string {
  if (existsSync(answer)) return resolve(answer);
  const text = answer.trim();
  const bare = /^(['"])(.*)\1$/.exec(text)?.[2] ?? text.replace(/\\(.)/g, '$1');
  return resolve(bare.replace(/^~(?=\/)/, homedir));
}

/** Asks until the answer names a file that can be read. */
export async function askFile(message: string): Promise<string> {
  const check = (answer: string): string | undefined => {
    try {
      return isBlank(readSmallFile(typedPath(answer))) ? 'That file is empty.' : undefined;
    } catch (error) {
      return `${messageOf(error)}.`;
    }
  };
  return typedPath(await ask({ message, check }));
}

/** Of what a release will give. */
export function releasedKind(plain: Buffer, to: string[] | undefined): KeyKind {
  return to ? { kind: 'age', threshold: undefined } : kindOf(plain);
}

/** Makes the key's `kind` and `threshold` true. Text needs a note only where a seal hides it. */
export function noteKind({ main }: Edit, key: Partial<KeyKind> & Pick<Key, 'id' | 'sealed'>, found: KeyKind): void {
  const { kind, threshold } = found;
  const unnoted = key.sealed ? undefined : 'text';
  if (kind !== (key.kind ?? unnoted)) main.set(['keys', key.id, 'kind'], kind === unnoted ? undefined : kind);
  if (threshold !== key.threshold) main.set(['keys', key.id, 'threshold'], threshold);
}

/** The bytes to store. `password` must be a generated one. */
export async function protect(plain: Buffer, to: string[] | undefined, password: string | undefined): Promise<Buffer> {
  if (isBlank(plain)) throw new Failure('The key is empty. Nothing was changed.');
  const inner = to ? await encryptTo(plain, to) : plain;
  const stored = password ? await seal(inner, password) : inner;
  if (stored.length > MAX_FILE_BYTES) throw new Failure('Encrypted, the key is larger than 1 MiB, which is the limit.');
  return stored;
}
