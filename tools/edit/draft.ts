import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { ConfigError, openSource } from '../../src/config/load.ts';
import { type ConfigNode, Source } from '../../src/config/source.ts';
import { Failure } from '../../src/util/errors.ts';
import { MAX_FILE_BYTES, readSmallFile } from '../../src/util/files.ts';
import { type Data, splice } from './splice.ts';
import { createFile, replaceFile } from './write.ts';

/** Every value at or below a place as the daemon reads it, less those at or below `except`. */
function values(spot: ConfigNode, except?: string[], path: string[] = []): string[] {
  if (isDeepStrictEqual(path, except)) return [];
  const below = [...spot.entries(), ...spot.items().entries()];
  const own = spot.kind === 'text' || spot.kind === 'list' ? [JSON.stringify([path, spot.kind, spot.text])] : [];
  return own.concat(below.flatMap(([name, child]) => values(child, except, [...path, `${name}`]))).sort();
}

/** With the encoding, byte-order mark and line ends of `old`. */
function encodeLike(old: Buffer, text: string): Buffer {
  const bigEndian = old[0] === 0 || old[0] === 0xfe;
  const encoding = old.includes(0) ? 'utf16le' : 'utf8';
  const before = (bigEndian ? Buffer.from(old).swap16() : old).toString(encoding);
  const lines = text.replaceAll('\n', /\r\n?|\n/.exec(before)?.[0] ?? '\n');
  const bytes = Buffer.from(before.startsWith('\ufeff') ? `\ufeff${lines}` : lines, encoding);
  return bigEndian ? bytes.swap16() : bytes;
}

/** A YAML or JSON file with changes that are not saved yet. */
export class Draft {
  source: Source;
  private readonly original?: Buffer;
  private changed = false;

  /** `blank` is the text to begin with where the file does not exist. */
  constructor(
    readonly file: string,
    blank?: string,
  ) {
    const isNew = blank !== undefined && !existsSync(file);
    this.original = isNew ? undefined : readSmallFile(file);
    this.source = isNew ? new Source(file, file.endsWith('.json') ? '{}\n' : blank) : openSource(file);
    if (this.source.problems.length > 0) throw new ConfigError(this.source.problems);
  }

  at(...path: string[]): ConfigNode {
    return this.source.root.at(...path);
  }

  /** `undefined` removes. Throws unless that value changes as asked, and no other. */
  set(path: string[], value: Data | undefined): void {
    const next = new Source(this.file, splice(this.source.text, path, value));
    const wanted = new Source(this.file, JSON.stringify(value ?? null));
    const exact =
      next.readable &&
      isDeepStrictEqual(values(next.root, path), values(this.source.root, path)) &&
      isDeepStrictEqual(values(next.root.at(...path)), values(wanted.root));
    if (!exact) {
      const why = 'It may be shared through a YAML anchor (& and *), or stand in something that is not a section';
      throw new Failure(`${this.file}: ${path.join('.')} cannot be changed by itself. ${why}. Nothing was changed.`);
    }
    this.source = next;
    this.changed = true;
  }

  /** Whether the file is still as it was read. */
  isUntouched(): boolean {
    return this.original ? this.original.equals(readSmallFile(this.file)) : !existsSync(this.file);
  }

  save(): void {
    if (!this.changed) return;
    const bytes = encodeLike(this.original ?? Buffer.alloc(0), this.source.text);
    if (bytes.length > MAX_FILE_BYTES) throw new Failure(`${this.file} would be larger than 1 MiB, the limit.`);
    if (!this.isUntouched()) throw new Failure(`${this.file} was changed by another program just now. Try again.`);
    (this.original ? replaceFile : createFile)(this.file, bytes);
  }
}
