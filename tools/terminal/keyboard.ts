// Buffers the terminal's input for one prompt, so that a paste is taken whole or not at all. A line editor ends at the
// first line end, and would leave the rest to the next question or to the shell.
import { PassThrough } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { setImmediate as afterPendingInput, setTimeout as sleep } from 'node:timers/promises';

const BRACKETS_ON = '\x1b[?2004h';
const BRACKETS_OFF = '\x1b[?2004l';
const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';
const CTRL_C = '\x03';
const CTRL_D = '\x04';
const CTRL_Z = '\x1a';
export const ENTER = '\r';
export const CLEAR_LINE = '\x05\x15';

/** Not every terminal brackets a paste. Input that follows sooner than this, in ms, belongs to what came before it. */
const QUIET = { afterKey: 10, afterLine: 150, afterLines: 500 };

/** Input that came without a pause: one key, or a paste. */
export interface Burst {
  /** Its line ends are LF. It has none at its end unless it has several lines. */
  text: string;
  severalLines: boolean;
  /** The key that ended it: `ENTER`, or nothing. A line end between a paste's brackets is no key. */
  end: string;
}

function inPaste(raw: string): boolean {
  return raw.lastIndexOf(PASTE_START) > raw.lastIndexOf(PASTE_END);
}

function parseBurst(raw: string): Burst {
  const entered = /[\r\n]$/.test(raw);
  const all = raw.replace(/\r\n?/g, '\n').replaceAll(PASTE_START, '').replaceAll(PASTE_END, '');
  const text = entered ? all.slice(0, -1) : all;
  const severalLines = text.trimEnd().includes('\n');
  return { text: severalLines ? text : text.replace(/\n\s*$/, ''), severalLines, end: entered ? ENTER : '' };
}

function quietTime(raw: string): number {
  if (parseBurst(raw).severalLines) return QUIET.afterLines;
  return /[\r\n]/.test(raw) ? QUIET.afterLine : QUIET.afterKey;
}

export class Keyboard {
  /** What the prompt reads. */
  readonly input = new PassThrough();
  private readonly decoder = new StringDecoder();
  private raw = '';
  private gathering: Promise<void> | undefined;
  private entered = false;

  /** Takes over the terminal until `close`. `toKeys` says what the prompt gets for a burst. */
  constructor(private readonly toKeys: (burst: Burst) => string) {
    process.stdin.setRawMode(true).on('data', this.receive).on('end', this.cancel).resume();
    if (process.stderr.isTTY) process.stderr.write(BRACKETS_ON);
  }

  /** Discards what is still arriving. */
  async close(): Promise<void> {
    // A single key answers some prompts, and it may have been the first of a paste.
    if (!this.entered) await sleep(QUIET.afterLine);
    await this.gathering;
    if (process.stderr.isTTY) process.stderr.write(BRACKETS_OFF);
    process.stdin.off('data', this.receive).off('end', this.cancel).pause();
    if (process.stdin.readable) process.stdin.setRawMode(false);
  }

  private readonly cancel = (): void => {
    this.input.write(CTRL_C);
  };

  private readonly receive = (chunk: Buffer): void => {
    this.raw += this.decoder.write(chunk);
    this.gathering ??= this.gather();
  };

  private async gather(): Promise<void> {
    const cancelled = (): boolean => this.raw.endsWith(CTRL_C) || this.raw === CTRL_D || !process.stdin.readable;
    let seen: number;
    do {
      seen = this.raw.length;
      await sleep(quietTime(this.raw));
      await afterPendingInput();
    } while (this.raw.length > seen || (inPaste(this.raw) && !cancelled()));

    const burst = parseBurst(this.raw);
    if (cancelled()) this.cancel();
    // The prompt cannot hand the terminal back to the shell, so it must not be suspended.
    else if (this.raw !== CTRL_Z) this.input.write(this.toKeys(burst));
    this.entered = burst.end === ENTER;
    this.raw = '';
    this.gathering = undefined;
  }
}
