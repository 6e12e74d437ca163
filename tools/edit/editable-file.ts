import { existsSync } from 'node:fs';
import { ConfigDocument, type ConfigNode, openDocument } from '../../src/config/document.ts';
import { ConfigError } from '../../src/config/errors.ts';
import type { Value } from '../../src/config/yaml/values.ts';
import { Failure } from '../../src/util/errors.ts';
import { MAX_FILE_BYTES, readSmallFile } from '../../src/util/files.ts';
import { decodeText } from '../../src/util/text.ts';
import { type Data, splice } from './splice.ts';
import { createFile, replaceFile } from './write.ts';

/** Whether two values are equal, ignoring what is at or below `except`. An empty section equals a missing one. */
function readsSame(a: Value | undefined, b: Value | undefined, except?: string[]): boolean {
  if (except?.length === 0) return true;
  if (a?.kind === 'text' || b?.kind === 'text') return a?.kind === b?.kind && a?.text === b?.text;
  if (a?.items || b?.items) {
    if (!a?.items || a.items.length !== b?.items?.length) return false;
    return a.items.every((item, i) => readsSame(item.value, b.items?.[i]?.value));
  }
  const names = new Set([...(a?.entries?.keys() ?? []), ...(b?.entries?.keys() ?? [])]);
  return [...names].every((name) => {
    const exceptBelow = name === except?.[0] ? except.slice(1) : undefined;
    return readsSame(a?.entries?.get(name)?.value, b?.entries?.get(name)?.value, exceptBelow);
  });
}

/** False if YAML misread any part of the value, which writing it again with quotes would fix. */
function isReadAsMeant(value: Value | undefined): boolean {
  if (value?.misreading || value?.cutAtComment) return false;
  return [...(value?.items ?? []), ...(value?.entries?.values() ?? [])].every((member) => isReadAsMeant(member.value));
}

/** Encodes `text` with the encoding, byte-order mark and line ends of `old`. */
function encodeLike(old: Buffer, text: string): Buffer {
  const bigEndian = old[0] === 0 || old[0] === 0xfe;
  const encoding = old.includes(0) ? 'utf16le' : 'utf8';
  const before = (bigEndian ? Buffer.from(old).swap16() : old).toString(encoding);
  const lines = text.replaceAll('\n', /\r\n?|\n/.exec(before)?.[0] ?? '\n');
  const bytes = Buffer.from(before.startsWith('\ufeff') ? `\ufeff${lines}` : lines, encoding);
  return bigEndian ? bytes.swap16() : bytes;
}

/** A YAML or JSON file with changes that are not saved yet. */
export class EditableFile {
  source: ConfigDocument;
  private readonly original?: Buffer;
  private readonly originalText: string;

  /** `start` is the text to begin with if the file does not exist, or bytes to edit in place of the file's. */
  constructor(
    readonly file: string,
    start?: string | Buffer,
  ) {
    if (start instanceof Uint8Array) {
      this.original = start;
      this.source = new ConfigDocument(file, decodeText(start) ?? '');
    } else if (start !== undefined && !existsSync(file)) {
      this.source = new ConfigDocument(file, file.endsWith('.json') ? '{}\n' : start);
    } else {
      this.original = readSmallFile(file);
      this.source = openDocument(file);
    }
    this.originalText = this.source.text;
    if (this.source.errors.length > 0) throw new ConfigError(this.source.errors);
  }

  get changed(): boolean {
    return this.source.text !== this.originalText;
  }

  /** The edited text, encoded as the original was. */
  get bytes(): Buffer {
    return encodeLike(this.original ?? Buffer.alloc(0), this.source.text);
  }

  at(...path: string[]): ConfigNode {
    return this.source.root.at(...path);
  }

  /**
   * Sets one value, or with `undefined` removes it, and returns whether that changed anything.
   * Throws if any other value would change too.
   */
  set(path: string[], value: Data | undefined): boolean {
    const wanted = new ConfigDocument(this.file, JSON.stringify(value ?? null));
    const current = this.at(...path).value;
    const isSame = current && readsSame(current, wanted.root.value) && isReadAsMeant(current);
    if (value === undefined ? !current : isSame) return false;

    const next = new ConfigDocument(this.file, splice(this.source.text, path, value));
    const exact =
      next.readable &&
      readsSame(next.root.value, this.source.root.value, path) &&
      readsSame(next.root.at(...path).value, wanted.root.value);
    if (!exact) {
      const why = 'It may be shared through a YAML anchor (& and *), or its parent may not be a section';
      throw new Failure(`${this.file}: ${path.join('.')} cannot be changed by itself. ${why}. Nothing was changed.`, {
        code: 'edit_refused',
      });
    }
    this.source = next;
    return true;
  }

  /** Whether the file is still as it was read. */
  isUntouched(): boolean {
    return this.original ? this.original.equals(readSmallFile(this.file)) : !existsSync(this.file);
  }

  save(): void {
    if (!this.changed) return;
    const { bytes } = this;
    if (bytes.length > MAX_FILE_BYTES)
      throw new Failure(`${this.file} would be larger than 1 MiB, the limit.`, { code: 'edit_refused' });
    if (!this.isUntouched())
      throw new Failure(`${this.file} was changed by another program just now. Try again.`, { code: 'conflict' });
    (this.original ? replaceFile : createFile)(this.file, bytes);
  }
}
