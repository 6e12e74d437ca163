// Works out what a pasted text, a chosen file or a decrypted result holds.
import { detectExtension } from '../../../src/keys/file-types.ts';
import { decodeText } from '../../../src/util/text.ts';
import { findShares } from '../../keys/find-shares.ts';
import { findIdentities, NoIdentity } from '../../keys/identities.ts';
import { InvalidShare } from '../../keys/share.ts';
import type { NamedShare } from '../../keys/shares.ts';
import { asText } from '../../keys/wrapping.ts';
import { ARCHIVE_END, ARCHIVE_START, PAGE_LIMIT_MB, PAGE_MARK } from '../embedded-archive.ts';
import {
  AGE_COMMAND,
  type AgeFile,
  blobFromBase64,
  findAgeFiles,
  isBinaryAge,
  startOf,
  toAgeFile,
  tooLarge,
  withoutAgeFiles,
} from './age-file.ts';
import { reader } from './language.ts';
import { Problem, problem } from './problem.ts';

/** Anything but a binary age file is searched as text, which takes several times its size in memory. */
const MAX_TEXT_MB = 50;
const AGE_KEY = /AGE-SECRET-KEY-(PQ-)?1/i;
/** A share's header as `split` writes it. */
const SHARE_HEADER = /EAS1[ \w]{8,11}T\d{3}/;

export interface Input {
  /** For messages: a file's name, or words such as "The text you entered". */
  name: string;
  blob: Blob;
}

export interface Contents {
  ageFiles: AgeFile[];
  shares: NamedShare[];
  keys: string[];
  /** About what looks like one of those, and cannot be used. */
  problems: Problem[];
}

function sorted(found: (AgeFile | NamedShare | string | Problem)[]): Contents {
  const contents: Contents = { ageFiles: [], shares: [], keys: [], problems: [] };
  for (const one of found) {
    if (one instanceof Problem) contents.problems.push(one);
    else if (typeof one === 'string') contents.keys.push(one);
    else if ('needs' in one) contents.ageFiles.push(one);
    else contents.shares.push(one);
  }
  return contents;
}

export function isEmpty({ ageFiles, shares, keys, problems }: Contents): boolean {
  return ageFiles.length + shares.length + keys.length + problems.length === 0;
}

/** The text of a file. Undefined for a binary file, even if its bytes happen to decode. */
export function readableText(bytes: Uint8Array): string | undefined {
  const text = detectExtension(bytes) ? undefined : decodeText(bytes);
  if (text === undefined || /[^\P{Cc}\t\n\f]/u.test(text)) return undefined;
  const guessedUtf16 = bytes[0] === 0 || bytes[1] === 0;
  return guessedUtf16 && /[\u3000-\uffff]/.test(text) ? undefined : text;
}

function sharesIn(text: string, source: string): (NamedShare | Problem)[] {
  const all = findShares(text, source);
  return all.flatMap((found, i): (NamedShare | Problem)[] => {
    if (!(found instanceof InvalidShare)) return [found];
    const name = all.length > 1 ? reader.text('recovery.partOf', { name: source, number: i + 1 }) : source;
    switch (found.problem.code) {
      case 'typo':
        return [problem('recovery.shareTypo', { name, group: found.problem.group })];
      case 'bad_checksum':
        return [problem('recovery.shareDamaged', { name })];
      case 'newer_format':
        return [problem('recovery.shareTooNew', { name })];
      default:
        return [];
    }
  });
}

function keysIn(text: string, name: string): (string | Problem)[] {
  try {
    return findIdentities(text, name, AGE_COMMAND);
  } catch (error) {
    if (!(error instanceof NoIdentity)) throw error;
    // A letter may mention "AGE-SECRET-KEY-" without holding a key.
    return error.code === 'typo' && AGE_KEY.test(text) ? [problem('recovery.keyTypo', { name })] : [];
  }
}

/** Another recovery page, which `pack` may have put an archive into. */
async function archiveInPage({ name, blob }: Input): Promise<AgeFile | Problem> {
  if (blob.size > PAGE_LIMIT_MB * 1e6 * 1.4) return tooLarge(name, PAGE_LIMIT_MB);
  const lines = (await blob.text()).split('\n').filter((line) => line.startsWith(ARCHIVE_START));
  if (lines.length === 0) return problem('recovery.isEmptyPage', { name });
  const parts = lines.map((line) => line.trimEnd().slice(ARCHIVE_START.length, -ARCHIVE_END.length));
  return toAgeFile(blobFromBase64(parts), name);
}

/** With `textOnly`, a binary file other than an age file is not searched. */
export async function identify(input: Input, { textOnly = false } = {}): Promise<Contents> {
  const { name, blob } = input;
  if (await isBinaryAge(blob)) return sorted([await toAgeFile(blob, name)]);
  if ((await startOf(blob, 1024)).includes(PAGE_MARK)) return sorted([await archiveInPage(input)]);
  if (blob.size > MAX_TEXT_MB * 1e6) return sorted(textOnly ? [] : [tooLarge(name, MAX_TEXT_MB)]);

  const bytes = new Uint8Array(await blob.arrayBuffer());
  const text = asText(bytes);
  if (!isBinary(bytes, text)) {
    const ageFiles = await findAgeFiles(text, name);
    const shares = sharesIn(withoutAgeFiles(text), name);
    return sorted([...ageFiles, ...shares, ...keysIn(text, name)]);
  }
  // Some documents hold their text unchanged. The bytes around it would give false reports of typos.
  const found = textOnly || !SHARE_HEADER.test(text) ? [] : sharesIn(text, name);
  return sorted(found.filter((one) => !(one instanceof Problem)));
}

function isBinary(bytes: Uint8Array, text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what marks a binary file.
  return detectExtension(bytes) !== undefined || /[\0-\x08]/.test(text);
}

/** Explains an input in which `identify` found nothing. */
export async function explainUnknown({ name, blob }: Input): Promise<Problem> {
  const bytes = new Uint8Array(await blob.slice(0, 65_536).arrayBuffer());
  const text = asText(bytes);
  if (detectExtension(bytes) === '.pdf') return problem('recovery.isPdf', { name });
  if (isBinary(bytes, text)) return problem('recovery.isBinary', { name });
  try {
    findIdentities(text, name, AGE_COMMAND);
  } catch (error) {
    const code = error instanceof NoIdentity ? error.code : undefined;
    if (code === 'public_key') return problem('recovery.isPublicKey', { name });
    if (code === 'unsupported') return problem('recovery.keyUnsupported', { name, command: AGE_COMMAND });
  }
  return problem('recovery.unknown', { name });
}
