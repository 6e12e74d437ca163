import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { codeOf, Failure, messageOf } from '../../src/util/errors.ts';
import { MAX_FILE_BYTES } from '../../src/util/files.ts';
import { decodeText } from '../../src/util/text.ts';
import { UsageError } from './command.ts';

export class InputTooLarge extends Failure {}

export function inputName(file: string): string {
  return file === '-' ? 'stdin' : file;
}

/** Undefined as soon as there is more than `limit`. */
async function readUpTo(stream: AsyncIterable<Buffer>, limit: number): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limit) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** All of stdin, exactly. */
export async function readStdin(limit = MAX_FILE_BYTES): Promise<Buffer> {
  const bytes = await readUpTo(process.stdin, limit);
  if (!bytes) throw new InputTooLarge(`stdin holds more than ${limit} bytes, which is the limit.`);
  return bytes;
}

/** The first line of stdin that is not blank. It does not wait for the end, so a program can answer what it was shown. */
export async function readLine(): Promise<string | undefined> {
  try {
    for await (const line of createInterface(process.stdin)) if (line.trim()) return line.trim();
    return undefined;
  } finally {
    process.stdin.destroy();
  }
}

/** Removes the final line ends, and any blank lines among them. */
export function withoutFinalLineEnds(text: string): string {
  const end = text.indexOf('\n', text.trimEnd().length);
  return end < 0 ? text : text.slice(0, end);
}

/** stdin as text, less one final line end. It holds more than line ends. Messages begin with `what`. */
export async function readPipedText(what: string): Promise<string> {
  const text = decodeText(await readStdin());
  if (text === undefined) throw new Failure(`${what}: stdin is not UTF-8 or UTF-16 text.`);
  if (withoutFinalLineEnds(text) === '') {
    throw new UsageError(`${what}: stdin is empty. Pipe it in, or run this on a terminal.`);
  }
  return text.replace(/\n$/, '');
}

/** A file that is named on the command line. A pipe will do, and `-` is stdin. */
export async function* readChunks(file: string): AsyncGenerator<Buffer> {
  try {
    yield* file === '-' ? process.stdin : createReadStream(file);
  } catch (error) {
    const why = codeOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${messageOf(error)})`;
    throw new Failure(`${inputName(file)} ${why}.`, { code: 'file_error' });
  }
}

/** All of such a file. */
export async function readInput(file: string, limit = MAX_FILE_BYTES): Promise<Buffer> {
  const bytes = await readUpTo(readChunks(file), limit);
  if (!bytes) throw new Failure(`${inputName(file)} is larger than ${limit / 1024 / 1024} MiB, which is the limit.`);
  return bytes;
}
