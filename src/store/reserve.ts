import { randomBytes } from 'node:crypto';
import { appendFileSync, statfsSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { inheritOwner } from '../util/files.ts';

const SIZE = 4 * 1024 * 1024;
/** Pieces are small, because whatever filled the disk soon takes the part that we do not use. */
const PIECE = 16 * 1024;
/** The space that is left free when the reserve grows. */
const SPARE = 512 * 1024;

/** A file that holds disk space in reserve. On a full disk it shrinks piece by piece, so that releases can be logged. */
export class Reserve {
  private readonly file: string;

  constructor(private readonly dir: string) {
    this.file = join(dir, 'reserve');
  }

  /** Frees one piece. Returns false if nothing is left. */
  draw(): boolean {
    try {
      const size = this.size();
      truncateSync(this.file, Math.max(0, size - PIECE));
      return size > 0;
    } catch {
      return false;
    }
  }

  /** Grows the file as far as the free space allows. Returns true if it has its full size. */
  refill(): boolean {
    try {
      const growth = Math.min(SIZE - this.size(), this.free() - SPARE);
      if (growth > 0) {
        // Random, so that a compressing file system really holds the space.
        appendFileSync(this.file, randomBytes(growth), { mode: 0o600 });
        inheritOwner(this.file);
      }
      return this.size() >= SIZE;
    } catch {
      return false;
    }
  }

  /** Whether the reserve and the free space together are too small for a release. */
  spent(): boolean {
    return this.size() + this.free() < 4 * PIECE;
  }

  /** A file system that reports no size is treated as unlimited. */
  private free(): number {
    const { blocks, bavail, bsize } = statfsSync(this.dir);
    return blocks > 0 ? bavail * bsize : Infinity;
  }

  private size(): number {
    return statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
  }
}
