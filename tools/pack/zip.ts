// Writes a zip file as a stream.
//
// Files are stored without compression, since most large ones are compressed already. Each is read twice, first for its
// checksum, so that its header is complete. A stream would otherwise need data descriptors, which several unpackers do
// not support for stored files. zip.js adds zip64 fields only where a size, an offset or the count needs them.
import { closeSync, openSync, readSync } from 'node:fs';
import { ReadableStream, TransformStream } from 'node:stream/web';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { configure, ZipWriter } from '@zip.js/zip.js/lib/zip-core-custom.js';
import { Failure } from '../../src/util/errors.ts';
import { cannotRead, displayPath, type Entry, type Listing } from './entries.ts';

const CHUNK_BYTES = 256 * 1024;
const STORED = 0;
/** The earliest date that the format has. It is in local time, so its bytes are the same in every time zone. */
const NO_DATE = { lastModDate: new Date(1980, 0, 1), extendedTimestamp: false };

type OnRead = (bytes: number) => void;

function changedMeanwhile({ path }: Entry): Failure {
  return new Failure(`${displayPath(path)} changed while it was being packed. Try again.`);
}

/** Reads up to the size that was listed. Every chunk is read into `reused`, if that is given. */
async function* chunksOf(entry: Entry, onRead: OnRead, reused?: Buffer): AsyncGenerator<Buffer> {
  let fd: number | undefined;
  try {
    fd = openSync(entry.path, 'r');
    for (let left = entry.stats.size; left > 0; ) {
      const chunk = reused ?? Buffer.allocUnsafeSlow(Math.min(left, CHUNK_BYTES));
      const length = readSync(fd, chunk, 0, Math.min(left, chunk.length), null);
      if (length === 0) throw changedMeanwhile(entry);
      left -= length;
      onRead(length);
      yield chunk.subarray(0, length);
      // Reading synchronously is faster, but the progress line and signals need the event loop.
      await nextTurn();
    }
    if (readSync(fd, Buffer.alloc(1)) > 0) throw changedMeanwhile(entry);
  } catch (error) {
    throw error instanceof Failure ? error : cannotRead(entry.path, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** The second reading, which must give the checksum of the first. */
async function* verifiedChunks(entry: Entry, expected: number, onRead: OnRead): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const chunk of chunksOf(entry, onRead)) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== expected) throw changedMeanwhile(entry);
}

async function addEntries(zip: ZipWriter<unknown>, entries: Entry[], undated: boolean, onRead: OnRead): Promise<void> {
  const scratch = Buffer.alloc(CHUNK_BYTES);
  for (const entry of entries) {
    const { size, mtime, mode } = entry.stats;
    const metadata = { ...(undated ? NO_DATE : { lastModDate: mtime }), unixMode: mode & 0o170777 };
    if (entry.stats.isDirectory()) {
      await zip.add(`${entry.name}/`, undefined, { ...metadata, directory: true });
      continue;
    }
    let checksum = 0;
    for await (const chunk of chunksOf(entry, onRead, scratch)) checksum = crc32(chunk, checksum);
    const content = { size, readable: ReadableStream.from(verifiedChunks(entry, checksum, onRead)) };
    const stored = { passThrough: true, compressionMethod: STORED, uncompressedSize: size, crc32: checksum };
    await zip.add(entry.name, content, { ...metadata, ...stored });
  }
  await zip.close();
}

interface ZipOptions {
  /** Called with the part that is done, from 0 to 1. */
  onProgress?(fraction: number): void;
  /** Leaves out modification times, so that the same contents always give the same bytes. */
  undated?: boolean;
}

/** The stream fails with a Failure if a file cannot be read, or changes meanwhile. */
export async function* zipStream({ entries, totalBytes }: Listing, options: ZipOptions): AsyncGenerator<Uint8Array> {
  let bytesRead = 0;
  const onRead = (bytes: number): void => {
    bytesRead += bytes;
    options.onProgress?.(bytesRead / (2 * totalBytes));
  };
  configure({ useWebWorkers: false, chunkSize: CHUNK_BYTES });
  let fail: (error: unknown) => void = () => {};
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller) {
      fail = (error) => controller.error(error);
    },
  });
  addEntries(new ZipWriter(writable), entries, options.undated ?? false, onRead).catch(fail);
  yield* readable;
}
