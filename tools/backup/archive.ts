// A backup is a tar file, compressed with gzip and encrypted with age. docs/backups.md specifies it.
// The state comes last, and is the only member that is never held in memory.
import { createReadStream, statSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { pipeline, type Transform } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ReadableStream } from 'node:stream/web';
import { createGunzip, createGzip } from 'node:zlib';
import { createTarDecoder, createTarPacker, type ParsedTarEntry } from 'modern-tar';
import { asList, asObject, parseJson } from '../../src/notify/transport/reply.ts';
import { codeOf, Failure } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { asDamage, type Chunks } from './encryption.ts';

const FORMAT = 'emergency-access backup';
const VERSION = 1;
const MANIFEST = 'manifest.json';
const STATE = 'state/state.db';
/** Release 1.0 cannot read longer member names. */
const LONGEST_NAME = 100;
const MAX_BUFFERED_BYTES = 1024 ** 3;

/** Describes an archive to a later backup that would replace it. It is not secret, and its field names are stored. */
export interface Origin {
  /** The state's id at that time: see `stateId`. Left out if there was no state. */
  record?: string;
  /** Whether the archive holds that state. */
  state: boolean;
  /** A digest of the warnings about its files, if there were any. */
  doubts?: string;
}

export interface Backup {
  created: string;
  host: string;
  /** The name of the main config. */
  config: string;
  /** By path as the config has it: absolute, or from the main config's folder. */
  files: Map<string, Buffer>;
  /** The head of the intact part of the audit log. */
  head?: string;
  origin?: Origin;
}

export interface OpenedBackup extends Backup {
  /** The database, as a stream that throws a Failure before its end if the archive is damaged. */
  state?: Chunks;
}

/** When the archive is unpacked by hand, config/ mirrors the config's folder, and no name leads outside. */
function memberName(path: string, index: number): string {
  const inside = !isAbsolute(path) && !path.startsWith('../');
  const names = [...(inside ? [`config/${path}`] : []), `other/${index}-${basename(path)}`];
  return names.find((name) => Buffer.byteLength(name) <= LONGEST_NAME) ?? `other/${index}`;
}

/** Pipes `chunks` through `transform`. An error in either reaches the reader of the result. */
function through(chunks: Chunks, transform: Transform): Chunks {
  return pipeline(chunks, transform, () => {});
}

export function writeArchive({ files, ...facts }: Backup, stateFile: string | undefined): Chunks {
  const listed = [...files].map(([path, bytes], index) => ({ path, member: memberName(path, index), bytes }));
  const list = listed.map(({ path, member }) => ({ path, member }));
  const manifest = { format: FORMAT, version: VERSION, ...facts, files: list, state: stateFile && STATE };
  const held = [{ member: MANIFEST, bytes: Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`) }, ...listed];

  const { readable, controller } = createTarPacker();
  const add = (name: string, size: number, chunks: Chunks | Buffer[]): Promise<void> =>
    ReadableStream.from(chunks).pipeTo(controller.add({ name, size, mode: 0o600, mtime: new Date(facts.created) }));
  const addAll = async (): Promise<void> => {
    for (const { member, bytes } of held) await add(member, bytes.length, [bytes]);
    if (stateFile) await add(STATE, statSync(stateFile).size, createReadStream(stateFile));
    controller.finalize();
  };
  addAll().catch((error: unknown) => controller.error(error));
  return through(readable, createGzip());
}

export function readOrigin(value: unknown): Origin | undefined {
  const { record, state, doubts } = asObject(value);
  const text = (field: unknown): string | undefined => (typeof field === 'string' ? field : undefined);
  return typeof state === 'boolean' ? { record: text(record), state, doubts: text(doubts) } : undefined;
}

/** Anyone who knows a recipient can make an archive for it, so every field is validated. */
function readMembers(members: Map<string, Buffer>, name: string): Backup & { stateMember?: string } {
  const manifest = parseJson(members.get(MANIFEST)?.toString() ?? '');
  if (manifest.format !== FORMAT) throw notABackup(name);
  if (manifest.version !== VERSION) {
    throw new Failure(`${name} has format ${Number(manifest.version)}, from a newer emergency-access. Upgrade.`);
  }
  const text = (value: unknown): string => {
    if (typeof value === 'string' && /^\P{Cc}+$/u.test(value)) return value;
    throw new Failure(`${name} is damaged: its manifest cannot be read.`);
  };
  const listed = asList(manifest.files).map(asObject);
  const files = new Map(listed.map((file) => [text(file.path), memberOf(members, text(file.member), name)]));
  const config = basename(text(manifest.config));
  if (!files.has(config)) throw new Failure(`${name} is damaged: it lacks the main config.`);
  return {
    created: oneLine(text(manifest.created)),
    host: oneLine(text(manifest.host)),
    config,
    files,
    head: manifest.head ? text(manifest.head) : undefined,
    origin: readOrigin(manifest.origin),
    stateMember: manifest.state ? text(manifest.state) : undefined,
  };
}

function notABackup(name: string): Failure {
  return new Failure(`${name} opens, but it is not a backup of emergency-access.`);
}

function memberOf(members: Map<string, Buffer>, member: string, name: string): Buffer {
  const bytes = members.get(member);
  if (bytes) return bytes;
  throw new Failure(`${name} is damaged: it lacks ${oneLine(member)}.`);
}

/** False for an archive that was packed again by hand, with the state before other members. */
function onlyStateIsLeft(members: Map<string, Buffer>): boolean {
  const { state, files } = parseJson(members.get(MANIFEST)?.toString() ?? '');
  return state === STATE && asList(files).every((file) => members.has(String(asObject(file).member)));
}

async function* restOf(state: Chunks, entries: AsyncIterable<ParsedTarEntry>, name: string): Chunks {
  try {
    yield* state;
    for await (const { body } of entries) await body.cancel();
  } catch (error) {
    throw asDamage(error, name);
  }
}

/** Reads up to the state. The names of members are only ever looked up, never used as paths. */
export async function readArchive(compressed: Chunks, name: string): Promise<OpenedBackup> {
  const tar = ReadableStream.from(through(compressed, createGunzip()));
  const entries = tar.pipeThrough<ParsedTarEntry>(createTarDecoder({ strict: true })).values();
  const members = new Map<string, Buffer>();
  let held = 0;
  try {
    for (let entry = await entries.next(); !entry.done; entry = await entries.next()) {
      const { header, body } = entry.value;
      if (header.name === STATE && onlyStateIsLeft(members)) {
        return { ...readMembers(members, name), state: restOf(body, entries, name) };
      }
      held += header.size;
      if (held > MAX_BUFFERED_BYTES) throw new Failure(`${name} holds more than 1 GiB of files, which is the limit.`);
      members.set(header.name, await buffer(body));
    }
  } catch (error) {
    throw members.size === 0 && codeOf(error) === 'Z_DATA_ERROR' ? notABackup(name) : asDamage(error, name);
  }
  const { stateMember, ...backup } = readMembers(members, name);
  return { ...backup, state: stateMember ? ReadableStream.from([memberOf(members, stateMember, name)]) : undefined };
}
