import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Decrypter, Encrypter, generateX25519Identity, identityToRecipient } from 'age-encryption';
import { packTar, unpackTar } from 'modern-tar';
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

/** By name. */
export async function membersOf(archive) {
  const decrypter = new Decrypter();
  decrypter.addIdentity(IDENTITY);
  const entries = await unpackTar(gunzipSync(await decrypter.decrypt(readFileSync(archive))), { strict: true });
  return new Map(entries.map(({ header, data }) => [header.name, Buffer.from(data)]));
}

/** Makes another archive of a real one, as anyone who knows the recipient could. */
export async function altered(archive, change) {
  const [encrypter, file, members] = [new Encrypter(), join(tempDir(), 'altered.age'), await membersOf(archive)];
  encrypter.addRecipient(RECIPIENT);
  const manifest = JSON.parse(members.get('manifest.json'));
  change(manifest, members);
  members.set('manifest.json', Buffer.from(JSON.stringify(manifest)));
  const tar = await packTar([...members].map(([name, body]) => ({ header: { name, size: body.length }, body })));
  writeFileSync(file, await encrypter.encrypt(gzipSync(tar)));
  return file;
}

/** The hidden files below these folders, other than the daemon's marker. */
export const leftovers = (...dirs) =>
  dirs.flatMap((dir) => readdirSync(dir, { recursive: true })).filter((name) => /(^|\/)\.(?!state-)/.test(name));
