// What goes into a key's file: where it comes from, and how it is encrypted.
import { type Command, Option } from 'commander';
import type { Key } from '../../src/config/schema.ts';
import { isBlank, keyTooLarge, MAX_KEY_BYTES, MAX_KEY_FILE_BYTES, utf8Text } from '../../src/keys/file.ts';
import { type KeyKind, kindOf } from '../../src/keys/kind.ts';
import { seal } from '../../src/keys/seal.ts';
import { Failure } from '../../src/util/errors.ts';
import type { Edit } from '../edit/edit.ts';
import { generators } from '../keys/generate.ts';
import { encryptTo } from '../keys/recipients.ts';
import { UsageError } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';
import { InputTooLarge } from '../terminal/input.ts';
import { askSecretBytes, choose } from '../terminal/prompt.ts';
import { askPath, type Content, readKeyPaths } from './key-source.ts';
import { encodingWarnings } from './key-summary.ts';

export interface ContentFlags {
  stdin?: boolean;
  generate?: string;
  to?: string[];
}

export const SEAL_WARNING = 'The key is sealed. Lose the password and the key is lost: nothing resets it.';

export function contentOptions(command: Command): Command {
  return command
    .option('--stdin', 'take the key from stdin, byte for byte, or from a hidden prompt')
    .addOption(new Option('--generate <type>', 'make a new key').choices([...generators.keys()]).conflicts('stdin'))
    .option('--to <recipient>', "encrypt to a holder's age public key; may be repeated", repeated);
}

export async function generate(type: string): Promise<Content> {
  const made = await generators.get(type)?.make();
  if (!made) throw new UsageError(`The key type must be one of ${[...generators.keys()].join(', ')}.`);
  return { plain: Buffer.from(made.text), public_key: made.public_key };
}

async function askTypedKey(): Promise<Content> {
  const plain = await askSecretBytes('The key', MAX_KEY_BYTES).catch((error: unknown) => {
    throw error instanceof InputTooLarge ? keyTooLarge('The key') : error;
  });
  return { plain };
}

/** Gets the key from where the flags say, or asks. `paths` are the values of `pathFlag`, which is --file or --from. */
export async function askContent(flags: ContentFlags, paths: string[] | undefined, pathFlag: string): Promise<Content> {
  let origin = flags.stdin ? 'stdin' : flags.generate;
  if (paths) origin ??= 'file';
  origin ??= await choose({ message: 'Where does the key come from?', flag: `${pathFlag}, --stdin or --generate` }, [
    { value: 'file', label: 'A file or a folder' },
    { value: 'stdin', label: 'I will type or paste it' },
    ...[...generators].map(([value, { hint }]) => ({ value, label: `Generate: ${value}`, hint })),
  ]);
  if (origin === 'file') return readKeyPaths(paths ?? [await askPath('The file that holds the key, or a folder')]);
  return origin === 'stdin' ? askTypedKey() : generate(origin);
}

/** What the owner should know about new content. With `toHolders` it is encrypted, and so is released exactly. */
export function contentWarnings(id: string, { plain, zip }: Content, toHolders: boolean): string[] {
  const warnings = [...encodingWarnings(id, plain), ...(zip?.warnings ?? [])];
  // Editors and `echo` add line ends, which are not meant as part of a key.
  const text = toHolders || kindOf(plain).kind !== 'text' ? '' : (utf8Text(plain) ?? '');
  const dropped = text.slice(text.trimEnd().length).replace(/[\r\n]/g, '');
  const ends = [/^\s/.test(text) && 'begins', dropped !== '' && 'ends'].filter(Boolean).join(' and ');
  if (ends) {
    warnings.push(
      `${id}: the key ${ends} with white space, which key_part and the text on the holder's page leave out. If it is part of the key, tell the holder to use "Save as a file" or ?format=raw.`,
    );
  }
  return warnings;
}

/** The kind of what a release will give. */
export function releasedKind(plain: Buffer, to: string[] | undefined): KeyKind {
  return to ? { kind: 'age', threshold: undefined } : kindOf(plain);
}

/** Updates the key's `kind` and `threshold`. Text is the default, so it is written only where a seal hides it. */
export function noteKind({ main }: Edit, key: Partial<KeyKind> & Pick<Key, 'id' | 'sealed'>, found: KeyKind): void {
  const { kind, threshold } = found;
  const unnoted = key.sealed ? undefined : 'text';
  if (kind !== (key.kind ?? unnoted)) main.set(['keys', key.id, 'kind'], kind === unnoted ? undefined : kind);
  if (threshold !== key.threshold) main.set(['keys', key.id, 'threshold'], threshold);
}

/** The bytes to store. `password` must be a generated one. */
export async function protect(plain: Buffer, to: string[] | undefined, password: string | undefined): Promise<Buffer> {
  if (isBlank(plain)) throw new Failure('The key is empty. Nothing was changed.', { code: 'edit_refused' });
  const inner = to ? await encryptTo(plain, to) : plain;
  const stored = password ? await seal(inner, password) : inner;
  if (stored.length > MAX_KEY_FILE_BYTES) throw keyTooLarge('Once encrypted, the key');
  return stored;
}
