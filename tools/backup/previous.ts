// Whether the archive that `backup --force` would replace may hold something that the new one lacks.
import { createReadStream, statSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { ReadableStream } from 'node:stream/web';
import { parseJson } from '../../src/notify/transport/reply.ts';
import type { Store } from '../../src/store/store.ts';
import { type Origin, readArchive, readOrigin } from './archive.ts';
import { type Encryption, noteIn } from './encryption.ts';
import { continues } from './state.ts';

/** Room for the header of some hundred recipients, or of thirty post-quantum ones. */
const HEADER_BYTES = 64 * 1024;

/** Reads an archive's origin from its header, or else from its manifest if the new archive's passphrase opens it. */
export async function readOriginOf(file: string, decrypter?: Encryption['decrypter']): Promise<Origin | undefined> {
  try {
    const note = noteIn(await buffer(createReadStream(file, { end: HEADER_BYTES })));
    if (note || !decrypter) return readOrigin(parseJson(note ?? ''));
    return (await readArchive(await decrypter.decrypt(ReadableStream.from(createReadStream(file))), file)).origin;
  } catch {
    return undefined;
  }
}

export interface NewArchive {
  origin: Origin;
  /** The warnings whose digest is in `origin`. */
  warnings: string[];
  encryption: Encryption;
  store: Store;
}

/** Each reason applies only once, since the next backup finds an archive that was made under the same conditions. */
export async function reasonsToKeep(
  file: string,
  { origin, warnings, encryption, store }: NewArchive,
): Promise<string[]> {
  if (!statSync(file, { throwIfNoEntry: false })?.size) return [];
  const old = await readOriginOf(file, encryption.decrypter);
  const reasons = old?.doubts === origin.doubts ? [] : [...warnings];
  if (!old) reasons.push('it does not say which state it came from, or does not open with this passphrase');
  else if (old.record && !continues(store, old.record)) {
    reasons.push('the state from which it was made has vanished, or has been replaced by another');
  } else if (old.state && !origin.state) reasons.push('it holds the state, and the new one does not');
  return reasons;
}
