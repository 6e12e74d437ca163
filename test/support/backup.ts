import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { generateX25519Identity, identityToRecipient } from 'age-encryption';
import { expect } from 'vitest';
import { cli, tempDir } from './cli.ts';
import { writeFiles } from './daemon.ts';

export const IDENTITY = await generateX25519Identity();
export const RECIPIENT = await identityToRecipient(IDENTITY);

export function identityFile(identity = IDENTITY) {
  const dir = tempDir();
  writeFiles(dir, { identity: `# public key: ${RECIPIENT}\r\n${identity}\r\n` });
  return join(dir, 'identity');
}

/** Returns the archive's path. */
export async function backUp(site, ...flags) {
  const archive = join(tempDir(), 'backup.age');
  const { code, stderr } = await site.cli(['backup', '--out', archive, '--to', RECIPIENT, ...flags]);
  expect(code, stderr).toBe(0);
  return archive;
}

export const restoreTo = (dir, archive, ...flags) =>
  cli(['restore', archive, '--identity', identityFile(), '--config', join(dir, 'config.yaml'), ...flags]);

/** Every file below a folder that `pattern` matches, with its bytes as text. */
export function contents(dir, pattern = /./) {
  const names = readdirSync(dir, { recursive: true }).filter((name) => pattern.test(name));
  const files = names.filter((name) => statSync(join(dir, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(dir, name), 'latin1')]));
}
