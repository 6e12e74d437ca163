// This also runs in the recovery page.

/** File types that are common in an estate, by their first bytes. */
const SIGNATURES: [start: string, extension: string][] = [
  ['%PDF-', '.pdf'],
  ['PK\x03\x04', '.zip'],
  ['\x89PNG', '.png'],
  ['\xff\xd8\xff', '.jpg'],
  ['\x03\xd9\xa2\x9a', '.kdbx'],
];

/** The extension for a file that starts with these bytes, such as ".pdf". Undefined for any other type. */
export function detectExtension(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 8));
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}
