// The files that a config is made from, and whether they have changed since.
import { readSmallFile } from '../util/files.ts';
import { sha256 } from '../util/sha256.ts';
import { decodeText } from '../util/text.ts';

/** By path, the SHA-256 in hex of the bytes that were read. Undefined for a file that could not be read. */
export type FileHashes = Map<string, string | undefined>;

/** Reads each file once, so that its hash describes the content that was actually used. */
export class InputFiles {
  readonly hashes: FileHashes = new Map();
  private readonly texts = new Map<string, string | undefined>();

  /** `drafts` holds unsaved text to use instead of a file's content. */
  constructor(private readonly drafts?: ReadonlyMap<string, string>) {}

  /** Undefined if the file is not text. Throws a Failure if it cannot be read. */
  read(path: string): string | undefined {
    if (!this.texts.has(path)) {
      this.hashes.set(path, undefined);
      const draft = this.drafts?.get(path);
      const bytes = draft === undefined ? readSmallFile(path) : Buffer.from(draft);
      this.hashes.set(path, sha256(bytes));
      this.texts.set(path, draft ?? decodeText(bytes));
    }
    return this.texts.get(path);
  }
}

function currentHash(path: string): string | undefined {
  try {
    return sha256(readSmallFile(path));
  } catch {
    return undefined;
  }
}

/** The paths of the config's files that have changed since they were read. */
export function changedInputs({ inputs }: { inputs: FileHashes }): string[] {
  return [...inputs.keys()].filter((path) => currentHash(path) !== inputs.get(path));
}

interface ConfigFiles {
  file: string;
  notifications: { config_path: string };
  inputs: FileHashes;
}

/** A digest of the main config and the backends file, as they were loaded. Secret files may be renewed by a program. */
export function configDigest({ file, notifications, inputs }: ConfigFiles): string {
  return sha256(`${inputs.get(file)} ${inputs.get(notifications.config_path)}`);
}

/** The same, of the two files as they are now. */
export function configDigestOnDisk({ file, notifications }: ConfigFiles): string {
  return sha256(`${currentHash(file)} ${currentHash(notifications.config_path)}`);
}
