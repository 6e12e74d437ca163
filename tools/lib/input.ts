import { createReadStream } from 'node:fs';
import { codeOf, Failure, messageOf } from '../../src/errors.ts';
import { MAX_FILE_BYTES } from '../../src/files.ts';

export function inputName(file: string): string {
  return file === '-' ? 'stdin' : file;
}

/** A file that is named on the command line. A pipe will do, and `-` is stdin. */
export async function readInput(file: string, limit = MAX_FILE_BYTES): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > limit) break;
      chunks.push(chunk);
    }
  } catch (error) {
    const why = codeOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${messageOf(error)})`;
    throw new Failure(`${inputName(file)} ${why}.`);
  }
  if (size > limit)
    throw new Failure(`${inputName(file)} is larger than ${limit / 1024 / 1024} MiB, which is the limit.`);
  return Buffer.concat(chunks);
}
