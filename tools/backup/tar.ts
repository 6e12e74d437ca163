// As much of the ustar format as a backup needs: regular files with names of up to 100 bytes.

export const LONGEST_NAME = 100;
const BLOCK = 512;

const padding = (size: number): number => (BLOCK - (size % BLOCK)) % BLOCK;

function header(name: string, size: number, time: number): Buffer {
  const block = Buffer.alloc(BLOCK);
  const octal = (at: number, digits: number, value: number): number =>
    block.write(`${value.toString(8).padStart(digits, '0')}\0`, at);
  block.write(name, 0, LONGEST_NAME);
  octal(100, 7, 0o600);
  octal(108, 7, 0); // Owner.
  octal(116, 7, 0); // Group.
  octal(124, 11, size);
  octal(136, 11, Math.floor(time / 1000));
  block.write('        0', 148); // The checksum counts as spaces; type 0 is a regular file.
  block.write('ustar\x0000', 257);
  octal(
    148,
    6,
    block.reduce((sum, byte) => sum + byte, 0),
  );
  return block;
}

export function* pack(files: Map<string, Buffer>, time: number): Generator<Buffer> {
  for (const [name, bytes] of files)
    yield* [header(name, bytes.length, time), bytes, Buffer.alloc(padding(bytes.length))];
  yield Buffer.alloc(2 * BLOCK);
}

/** The names are only ever looked up, never used as paths. Undefined if this is not a whole archive. */
export function unpack(tar: Buffer): Map<string, Buffer> | undefined {
  const files = new Map<string, Buffer>();
  let at = 0;
  while (tar[at]) {
    const [name = ''] = tar.toString('utf8', at, at + LONGEST_NAME).split('\0');
    const size = Number.parseInt(tar.toString('latin1', at + 124, at + 136), 8);
    if (!(size >= 0)) return undefined;
    files.set(name, tar.subarray(at + BLOCK, at + BLOCK + size));
    at += BLOCK + size + padding(size);
  }
  return at < tar.length ? files : undefined;
}
