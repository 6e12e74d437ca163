// Writes the recovery page with an archive inside.
import { Failure } from '../../src/util/errors.ts';
import { ARCHIVE_END, ARCHIVE_START, PAGE_LIMIT_MB } from '../recover/embedded-archive.ts';
import { readRecoveryPage } from '../recover/page-file.ts';

/** A multiple of 3, so that only the last element ends in base64 padding. */
const ELEMENT_BYTES = 3 * 256 * 1024;

export function checkFitsInPage(bytes: number): void {
  if (bytes <= PAGE_LIMIT_MB * 1e6) return;
  throw new Failure(
    `The recovery page opens at most ${PAGE_LIMIT_MB} MB, and this is more. Pack fewer files into each page, or give --out a name that ends in .zip.age and open that with "age -d".`,
  );
}

function element(bytes: Buffer): Buffer {
  return Buffer.from(`${ARCHIVE_START}${bytes.toString('base64')}${ARCHIVE_END}\n`, 'latin1');
}

export async function* pageWithArchive(
  archive: AsyncIterable<Uint8Array>,
  language?: string,
): AsyncGenerator<Uint8Array> {
  const page = readRecoveryPage(language);
  const endOfBody = page.lastIndexOf('\n', page.lastIndexOf('</body>')) + 1;
  yield page.subarray(0, endOfBody);

  let waiting: Uint8Array[] = [];
  let waitingBytes = 0;
  let totalBytes = 0;
  for await (const chunk of archive) {
    waiting.push(chunk);
    waitingBytes += chunk.length;
    totalBytes += chunk.length;
    checkFitsInPage(totalBytes);
    if (waitingBytes < ELEMENT_BYTES) continue;
    const joined = Buffer.concat(waiting);
    yield element(joined.subarray(0, ELEMENT_BYTES));
    waiting = [joined.subarray(ELEMENT_BYTES)];
    waitingBytes -= ELEMENT_BYTES;
  }
  yield element(Buffer.concat(waiting));
  yield page.subarray(endOfBody);
}
