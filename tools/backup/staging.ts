// Files are written in scratch folders, and only then moved into place: all of them or none, even if the command is killed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { scratchPath, sweepScratch } from '../../src/store/scratch.ts';
import { StateLock } from '../../src/store/state-lock.ts';
import { cannotWrite, syncFolder } from '../edit/write.ts';
import { generatedFile } from '../terminal/generated.ts';
import type { Move, Order } from './janitor.ts';

export interface Swap extends Move {
  /** The new name of what is at `to` now. */
  keepAs?: string;
}

/** For the name of a file that is kept. */
export function timeStamp(): string {
  return new Date().toISOString().replace(/[-:.]/g, '');
}

function undo(done: Swap[]): void {
  for (const { from, to, keepAs } of done.toReversed()) {
    if (keepAs) renameSync(keepAs, to);
    else if (lstatSync(to, { throwIfNoEntry: false })) renameSync(to, from);
  }
}

export class Staging {
  /** It shares stderr, so whoever waits for the command's output to end waits for it too. */
  private readonly janitor = spawn(process.execPath, [generatedFile('janitor.js')], {
    detached: true,
    stdio: ['pipe', 'ignore', 'inherit'],
    env: { ...process.env, NODE_OPTIONS: '' },
  });
  /** Without a janitor, `close` and the next sweep still clean up. */
  private readonly janitorEnded = once(this.janitor, 'exit').catch(() => {});
  private readonly scratches = new Map<string, { folder: string; lock: StateLock }>();
  private files = 0;

  private constructor() {
    // Whatever is staged streams past. Over a long record, V8 would still give its garbage ever more room.
    setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=10 --optimize-for-size');
    this.janitor.stdin.on('error', () => {});
  }

  /** Whatever `work` has not moved into place is gone afterwards. */
  static async during<T>(work: (staging: Staging) => Promise<T>): Promise<T> {
    const staging = new Staging();
    try {
      return await work(staging);
    } finally {
      await staging.close();
    }
  }

  /** A private folder inside `parent`, and so on its file system. */
  async folderIn(parent: string): Promise<string> {
    const known = this.scratches.get(parent);
    if (known) return known.folder;
    sweepScratch(parent);
    const folder = scratchPath(parent);
    const lock = new StateLock(folder);
    this.scratches.set(parent, { folder, lock });
    await this.order([]);
    try {
      mkdirSync(folder, { mode: 0o700 });
    } catch (error) {
      this.scratches.delete(parent);
      throw cannotWrite(parent, error);
    }
    lock.create();
    lock.take('exclusive');
    return folder;
  }

  /** An unused name from which a file can be moved to `path`. */
  async nameFor(path: string): Promise<string> {
    return join(await this.folderIn(dirname(path)), String(this.files++));
  }

  /** In order. If one fails, those before it are undone. */
  async swap(swaps: Swap[]): Promise<void> {
    const moves: Swap[] = [];
    for (const swap of swaps) {
      if (swap.keepAs) moves.push({ from: await this.secondName(swap.to), to: swap.keepAs });
      moves.push(swap);
    }
    await this.order(moves);
    for (const [i, { from, to }] of moves.entries()) {
      try {
        renameSync(from, to);
      } catch (error) {
        await this.order([]);
        undo(moves.slice(0, i));
        throw cannotWrite(to, error);
      }
    }
    for (const folder of new Set(moves.map(({ to }) => dirname(to)))) syncFolder(folder);
  }

  /** A hard link, so that `path` is never missing. Where there are none, as on a USB stick, the file itself moves. */
  private async secondName(path: string): Promise<string> {
    const link = await this.nameFor(path);
    try {
      linkSync(path, link);
      return link;
    } catch {
      return path;
    }
  }

  private order(moves: Move[]): Promise<unknown> {
    const order: Order = { folders: [...this.scratches.values()].map(({ folder }) => folder), moves };
    return new Promise((resolve) => this.janitor.stdin.write(`${JSON.stringify(order)}\n`, resolve));
  }

  private async close(): Promise<void> {
    await this.order([]);
    for (const { lock } of this.scratches.values()) lock.release();
    this.janitor.stdin.end();
    await this.janitorEnded;
    for (const { folder } of this.scratches.values()) rmSync(folder, { recursive: true, force: true });
  }
}
