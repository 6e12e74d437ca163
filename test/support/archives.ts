import { Uint8ArrayReader, Uint8ArrayWriter, ZipReader } from '@zip.js/zip.js/lib/zip-core-custom.js';
import { Decrypter } from 'age-encryption';

export async function decrypt(bytes, identity) {
  const decrypter = new Decrypter();
  decrypter.addIdentity(identity);
  return Buffer.from(await decrypter.decrypt(bytes));
}

/** The files in a zip file, by name. */
export async function unzip(bytes) {
  const reader = new ZipReader(new Uint8ArrayReader(new Uint8Array(bytes)), { useWebWorkers: false, checkCrc32: true });
  const files = {};
  for (const entry of await reader.getEntries()) {
    if (!entry.directory) files[entry.filename] = Buffer.from(await entry.getData(new Uint8ArrayWriter()));
  }
  return files;
}

/** The files in an archive that `pack` wrote, by name. */
export const openArchive = async (bytes, identity) => unzip(await decrypt(bytes, identity));
