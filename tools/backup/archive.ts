// A backup is a tar file, compressed with gzip and encrypted with age. docs/audit.md specifies it.
import { basename, isAbsolute } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGzip, gunzipSync } from 'node:zlib';
import { asList, asObject, parseJson } from '../../src/notify/transport/reply.ts';
import { Failure } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { LONGEST_NAME, pack, unpack } from './tar.ts';

const FORMAT = 'emergency-access backup';
const VERSION = 1;
const MANIFEST = 'manifest.json';
const STATE = 'state/state.db';

export interface Backup {
  created: string;
  host: string;
  /** The name of the main config. */
  config: string;
  /** By path as the config has it: absolute, or from the main config's folder. */
  files: Map<string, Buffer>;
  state?: Buffer;
  /** Of the record in `state`, as far as it is whole. */
  head?: string;
}

/** Unpacked by hand, config/ is the config's folder again. No name leads out of the folder that it is unpacked in. */
function memberName(path: string, index: number): string {
  const inside = !isAbsolute(path) && !path.startsWith('../');
  const names = [...(inside ? [`config/${path}`] : []), `other/${index}-${basename(path)}`];
  return names.find((name) => Buffer.byteLength(name) <= LONGEST_NAME) ?? `other/${index}`;
}

export function writeArchive({ files, state, ...facts }: Backup): Promise<Buffer> {
  const listed = [...files].map(([path, bytes], index) => ({ path, member: memberName(path, index), bytes }));
  const list = listed.map(({ path, member }) => ({ path, member }));
  const manifest = { format: FORMAT, version: VERSION, ...facts, files: list, state: state && STATE };
  const members = new Map<string, Buffer>([[MANIFEST, Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`)]]);
  for (const { member, bytes } of listed) members.set(member, bytes);
  if (state) members.set(STATE, state);
  return pipeline(pack(members, Date.parse(facts.created)), createGzip(), (gzip) => buffer(gzip));
}

function members(compressed: Uint8Array): Map<string, Buffer> | undefined {
  try {
    return unpack(gunzipSync(compressed));
  } catch {
    return undefined;
  }
}

/** Anyone who knows a recipient can make an archive for it, so nothing in it is taken on trust. */
export function readArchive(compressed: Uint8Array, name: string): Backup {
  const all = members(compressed);
  const manifest = parseJson(all?.get(MANIFEST)?.toString() ?? '');
  if (manifest.format !== FORMAT) throw new Failure(`${name} opens, but it is not a backup of emergency-access.`);
  if (manifest.version !== VERSION) {
    throw new Failure(`${name} has format ${Number(manifest.version)}, from a newer emergency-access. Upgrade.`);
  }
  const text = (value: unknown): string => {
    if (typeof value === 'string' && /^\P{Cc}+$/u.test(value)) return value;
    throw new Failure(`${name} is damaged: its manifest cannot be read.`);
  };
  const member = (value: unknown): Buffer => {
    const bytes = all?.get(text(value));
    if (!bytes) throw new Failure(`${name} is damaged: it lacks ${oneLine(text(value))}.`);
    return bytes;
  };
  const listed = asList(manifest.files).map(asObject);
  const files = new Map(listed.map((file) => [text(file.path), member(file.member)]));
  const config = basename(text(manifest.config));
  if (!files.has(config)) throw new Failure(`${name} is damaged: it lacks the main config.`);
  return {
    created: oneLine(text(manifest.created)),
    host: oneLine(text(manifest.host)),
    config,
    files,
    state: manifest.state ? member(manifest.state) : undefined,
    head: manifest.head ? text(manifest.head) : undefined,
  };
}
