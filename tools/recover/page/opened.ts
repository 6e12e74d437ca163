// Describes what was decrypted or combined: a text, a file, or a zip file with its list of files.
import { BlobReader, BlobWriter, ZipReader } from '@zip.js/zip.js/lib/zip-core-custom.js';
import { detectExtension } from '../../../src/keys/file-types.ts';
import { readableText } from './identify.ts';

const MAX_SHOWN_BYTES = 2_000_000;
/** Office documents are zip files too. Each has this entry, and is saved whole. */
const DOCUMENTS = new Map([
  ['word/document.xml', '.docx'],
  ['xl/workbook.xml', '.xlsx'],
  ['ppt/presentation.xml', '.pptx'],
  ['META-INF/manifest.xml', '.odt'],
]);

export interface PackedFile {
  /** With its folders. */
  path: string;
  size: number;
  unpack(): Promise<Blob>;
}

export interface Opened {
  blob: Blob;
  /** The name to save it under. */
  filename: string;
  /** Set if it is text, and short enough to show. */
  text?: string;
  /** Set if it is a zip file. */
  files?: PackedFile[];
}

/** Undefined if it cannot be read as a zip file. It can then still be saved whole. */
async function listFiles(blob: Blob): Promise<PackedFile[] | undefined> {
  const zip = new ZipReader(new BlobReader(blob), { useWebWorkers: false, checkCrc32: true });
  const entries = await zip.getEntries().catch(() => undefined);
  return entries?.flatMap((entry) => {
    if (entry.directory) return [];
    return [{ path: entry.filename, size: entry.uncompressedSize, unpack: () => entry.getData(new BlobWriter()) }];
  });
}

/** `name` is that of the encrypted file without ".age", and gets an extension if it has none. */
export async function describeOpened(blob: Blob, name: string): Promise<Opened> {
  const bytes = new Uint8Array(await blob.slice(0, MAX_SHOWN_BYTES).arrayBuffer());
  const text = blob.size <= MAX_SHOWN_BYTES ? readableText(bytes) : undefined;
  const detected = detectExtension(bytes);
  const files = detected === '.zip' ? await listFiles(blob) : undefined;
  const documentType = files?.map(({ path }) => DOCUMENTS.get(path)).find(Boolean);
  if (files && !documentType) return { blob, filename: name.replace(/(\.zip)?$/i, '.zip'), files };
  const extension = documentType ?? detected ?? (text === undefined ? '.bin' : '.txt');
  return { blob, filename: /\.[a-z]\w{1,7}$/i.test(name) ? name : name + extension, text };
}
