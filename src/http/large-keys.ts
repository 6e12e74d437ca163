// Limits how many large keys are in memory at once. A key stays there until its client has read the answer, so a few
// slow downloads could otherwise take the daemon past its unit's memory limit.
import { statSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import type { Key } from '../config/schema.ts';
import { LARGE_KEY_BYTES } from '../keys/file.ts';
import { rateLimited } from '../util/refusal.ts';
import { MINUTE } from '../util/time.ts';

/** Fewer than the total, so that the holder of one key cannot keep the holders of others waiting. */
const MAX_PER_KEY = 2;
const MAX_TOTAL = 6;
const MAX_WAIT = 2 * MINUTE;
/** A client that reads nothing for this long is disconnected. */
const MAX_STALL = MINUTE;

interface Turn {
  keyId: string;
  start(): void;
}

function isLarge({ file }: Key): boolean {
  try {
    return statSync(file).size > LARGE_KEY_BYTES;
  } catch {
    // The release reports why the file cannot be read.
    return false;
  }
}

/** Resolves when the answer has been sent, or its connection has closed. */
function whenClosed(response: ServerResponse): Promise<void> {
  const { socket } = response.req;
  if (socket.destroyed) return Promise.resolve();
  return new Promise((resolve) => {
    const closed = (): void => {
      socket.off('close', closed);
      resolve();
    };
    socket.once('close', closed);
    response.once('close', closed);
  });
}

export class LargeKeyQueue {
  private readonly waiting = new Set<Turn>();
  private readonly running = new Set<Turn>();

  /** Runs `release` at once for a small key, and for a large one when it is its turn. Throws a Refusal if that never comes. */
  async run<T>(key: Key, response: ServerResponse, release: () => Promise<T>): Promise<T> {
    if (!isLarge(key)) return release();
    const closed = whenClosed(response);
    const turn = await this.waitForTurn(key.id, closed);
    try {
      return await release();
    } finally {
      response.setTimeout(MAX_STALL);
      void closed.then(() => {
        this.running.delete(turn);
        this.startWaiting();
      });
    }
  }

  private waitForTurn(keyId: string, closed: Promise<void>): Promise<Turn> {
    return new Promise((resolve, reject) => {
      const turn: Turn = {
        keyId,
        start() {
          clearTimeout(timer);
          resolve(turn);
        },
      };
      const giveUp = (): void => {
        clearTimeout(timer);
        if (this.waiting.delete(turn)) reject(rateLimited(MAX_STALL));
      };
      const timer = setTimeout(giveUp, MAX_WAIT);
      void closed.then(giveUp);
      this.waiting.add(turn);
      this.startWaiting();
    });
  }

  private startWaiting(): void {
    for (const turn of this.waiting) {
      if (this.running.size >= MAX_TOTAL) return;
      if ([...this.running].filter(({ keyId }) => keyId === turn.keyId).length >= MAX_PER_KEY) continue;
      this.waiting.delete(turn);
      this.running.add(turn);
      turn.start();
    }
  }
}
