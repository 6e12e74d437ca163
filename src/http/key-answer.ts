// Answers a program with a released key.
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Context as Koa } from 'koa';
import type { Key } from '../config/schema.ts';
import { downloadName } from '../keys/download-name.ts';
import { asKeyPart, LARGE_KEY_BYTES } from '../keys/file.ts';
import type { Released } from '../release/release.ts';

const SLICE_LENGTH = 256 * 1024;

/** The same JSON as for a small key, but a slice at a time. JSON can make text six times as long. */
async function* jsonInSlices(key_part: string, otherFields: { encoding?: string }): AsyncGenerator<string> {
  yield `${JSON.stringify(otherFields).slice(0, -1)},"key_part":"`;
  for (let start = 0; start < key_part.length; ) {
    let end = start + SLICE_LENGTH;
    // A character outside the Basic Multilingual Plane takes two places, and is not split.
    if ((key_part.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    const slice = key_part.slice(start, end);
    // Base64 needs no escaping.
    yield otherFields.encoding ? slice : JSON.stringify(slice).slice(1, -1);
    start = end;
    await nextTurn();
  }
  yield '"}';
}

export function sendJson(ctx: Koa, key: Key, released: Released, now: number): void {
  const { bytes, release_id, notified_backends } = released;
  const answer = {
    success: true,
    key_id: key.id,
    ...asKeyPart(bytes),
    timestamp: now / 1000,
    notified_backends,
    release_id,
  };
  if (bytes.length <= LARGE_KEY_BYTES) {
    ctx.body = answer;
    return;
  }
  const { key_part, ...otherFields } = answer;
  ctx.type = 'json';
  ctx.body = Readable.from(jsonInSlices(key_part, otherFields), { objectMode: false });
}

export function sendRaw(ctx: Koa, key: Key, { bytes }: Released): void {
  ctx.attachment(downloadName(key, bytes));
  // `attachment` sets a type from the name. A key must never be taken for a web page.
  ctx.type = 'application/octet-stream';
  ctx.body = bytes;
}
