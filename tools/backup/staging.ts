// Files are written in scratch folders, and only then moved into place: all of them or none, even if the command is killed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type FileLock, folderLock } from '../../src/store/file-lock.ts';
import { scratchPath, sweepScratch } from '../../src/store/scratch.ts';
import { SECOND } from '../../src/util/time.ts';
import { cannotWrite, syncFolder } from '../edit/write.ts';
import { generatedFile } from '../terminal/generated.ts';
import type { CleanupPlan, Move } from './cleanup-process.ts';

export interface Swap extends Move {
  /** The file that is at `to` now is kept under this name. */
  keepAs?: string;
  /** For the state folder: it is an error if the move cannot be made durable. */
  strict?: boolean;
}

/** The current time, as part of a file name. */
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
  /** The cleanup process shares our stderr, so a caller that waits for the output to end also waits for the cleanup. */
  private readonly cleanup = spawn(process.execPath, [generatedFile('cleanup-process.js')], {
    detached: true,
    stdio: ['pipe', 'ignore', 'inherit'],
    env: { ...process.env, NODE_OPTIONS: '' },
  });
  /** If that process fails to start, `close` and the next sweep still clean up. */
  private readonly cleanupEnded = once(this.cleanup, 'exit').catch(() => {});
  private readonly scratches = new Map<string, { folder: string; lock: FileLock }>();
  private files = 0;

  private constructor() {
    this.cleanup.stdin.on('error', () => {});
  }

  /** Runs `work`, and then removes every staged file that it has not moved into place. */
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
    const lock = folderLock(folder);
    this.scratches.set(parent, { folder, lock });
    await this.sendPlan([]);
    try {
      mkdirSync(folder, { mode: 0o700 });
    } catch (error) {
      this.scratches.delete(parent);
      throw cannotWrite(parent, error);
    }
    lock.acquire(SECOND);
    return folder;
  }

  /** An unused name from which a file can be moved to `path`. */
  async nameFor(path: string): Promise<string> {
    return join(await this.folderIn(dirname(path)), String(this.files++));
  }

  /** Makes the swaps in order. If one fails, those before it are undone. */
  async swap(swaps: Swap[]): Promise<void> {
    const moves: Swap[] = [];
    for (const swap of swaps) {
      if (swap.keepAs) moves.push({ from: await this.secondName(swap.to), to: swap.keepAs });
      moves.push(swap);
    }
    await this.sendPlan(moves);
    for (const [i, { from, to }] of moves.entries()) {
      try {
        renameSync(from, to);
      } catch (error) {
        await this.sendPlan([]);
        undo(moves.slice(0, i));
        throw cannotWrite(to, error);
      }
    }
    for (const [folder, strict] of new Map(moves.map(({ to, strict }) => [dirname(to), strict])))
      syncFolder(folder, strict);
  }

  /** Makes a hard link, so that `path` is never missing. Without hard links, as on a USB stick, the file itself moves. */
  private async secondName(path: string): Promise<string> {
    const link = await this.nameFor(path);
    try {
      linkSync(path, link);
      return link;
    } catch {
      return path;
    }
  }

  private sendPlan(moves: Move[]): Promise<unknown> {
    const plan: CleanupPlan = { folders: [...this.scratches.values()].map(({ folder }) => folder), moves };
    return new Promise((resolve) => this.cleanup.stdin.write(`${JSON.stringify(plan)}\n`, resolve));
  }

  private async close(): Promise<void> {
    await this.sendPlan([]);
    for (const { lock } of this.scratches.values()) lock.release();
    this.cleanup.stdin.end();
    await this.cleanupEnded;
    for (const { folder } of this.scratches.values()) rmSync(folder, { recursive: true, force: true });
  }
}
