// Copies the current logins of the owner, the approvers and the health route into a backup's config, so that a restore
// brings back no replaced password, one-time-code secret or revoked token.
import { randomBytes } from 'node:crypto';
import { stringify } from 'yaml';
import { type ConfigDocument, type ConfigNode, openDocument } from '../../src/config/document.ts';
import type { Config } from '../../src/config/load.ts';
import { readMainFile } from '../../src/config/main-file.ts';
import type { Key } from '../../src/config/schema.ts';
import type { Value } from '../../src/config/yaml/values.ts';
import { unlessFailure } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { keyIn } from '../edit/edit.ts';
import { EditableFile } from '../edit/editable-file.ts';
import type { Data } from '../edit/splice.ts';
import { currentId, loginsOf } from './returning-keys.ts';

const APPROVER_OPTIONS = ['password_hash', 'totp_secret', 'totp_secret_file'];
const OWNER_OPTIONS = ['username', ...APPROVER_OPTIONS, 'checkin_tokens'];
const HEALTH_OPTIONS = ['health_username', 'health_password_hash'];

export interface CurrentConfig {
  document: ConfigDocument;
  /** Undefined if the config has errors. A key or login that it lacks may then be lost rather than removed. */
  keys?: Map<string, Key>;
}

/** `restore --json` prints these. */
export interface KeptLogin {
  /** `owner`, `health`, or `approver NAME of KEY`. */
  login: string;
  /** `kept`: it differs from the backup's. `disabled`: it was removed, but the restored config needs it. */
  action: 'kept' | 'removed' | 'disabled';
}

/** Undefined if the main config is missing, empty or unreadable. */
export function readCurrentConfig(file: string): CurrentConfig | undefined {
  return unlessFailure(() => {
    const document = openDocument(file);
    const main = readMainFile(document);
    if (document.root.kind !== 'section') return undefined;
    if (document.errors.some(({ namedFile }) => !namedFile)) return { document };
    return { document, keys: new Map([...main.keys.keys()].map((id) => [id, keyIn(main, id) as Key])) };
  });
}

function dataOf(value: Value | undefined): Data | undefined {
  if (value?.items) return value.items.map((item) => dataOf(item.value) ?? '');
  if (value?.entries) return Object.fromEntries([...value.entries].map(([name, entry]) => [name, dataOf(entry.value)]));
  return value?.kind === 'text' ? value.text : undefined;
}

/** A valid hash that no password matches. */
function unusableHash(): string {
  const random = (bytes: number): string => randomBytes(bytes).toString('base64').replaceAll('=', '');
  return `$argon2id$v=19$m=19456,t=2,p=1$${random(16)}$${random(32)}`;
}

class LoginMerger {
  readonly logins: KeptLogin[] = [];

  constructor(
    private readonly config: EditableFile,
    /** The backup's files by path. A one-time-code secret file in it is replaced by the current one. */
    private readonly files: Map<string, Buffer>,
  ) {}

  /** Copies `options` from the current section into the one at `path`. A damaged login is left to the backup. */
  keep(login: string, current: ConfigNode, path: string[], options: string[]): void {
    const lacksPassword = options.includes('password_hash') && !current.at('password_hash').text;
    if (lacksPassword || !options.every((name) => current.at(name).valid)) return;
    const changed = options.map((name) => this.config.set([...path, name], dataOf(current.at(name).value)));
    if (this.keepSecretFile(current.at('totp_secret_file')) || changed.includes(true)) {
      this.logins.push({ login, action: 'kept' });
    }
  }

  remove(login: string, path: string[]): void {
    this.config.set(path, undefined);
    this.logins.push({ login, action: 'removed' });
  }

  disable(login: string, path: string[]): void {
    this.config.set([...path, 'password_hash'], unusableHash());
    this.config.set([...path, 'checkin_tokens'], undefined);
    this.logins.push({ login, action: 'disabled' });
  }

  private keepSecretFile(option: ConfigNode): boolean {
    const path = option.document.resolvePath(option.text);
    const archived = this.files.get(path);
    const current = archived && unlessFailure(() => readSmallFile(path));
    if (!current) return false;
    this.files.set(path, current);
    return !current.equals(archived);
  }
}

function mergeApprovers(merger: LoginMerger, key: Key, current: ConfigNode, trustAbsence: boolean): void {
  const needed = Math.max(0, ...(key.unlock ?? []).map(({ approvals = 0 }) => approvals));
  let left = key.approvers.size;
  for (const name of key.approvers.keys()) {
    const login = `approver ${name} of ${key.id}`;
    const path = ['keys', key.id, 'approvers', name];
    if (current.at(name).written) merger.keep(login, current.at(name), path, APPROVER_OPTIONS);
    else if (!trustAbsence) continue;
    else if (left <= needed) merger.disable(login, path);
    else {
      merger.remove(login, path);
      left--;
    }
  }
}

function merge(restored: Config, text: Buffer, files: Map<string, Buffer>, current: CurrentConfig): KeptLogin[] {
  const { root } = current.document;
  const config = new EditableFile(restored.file, text);
  const merger = new LoginMerger(config, files);
  const trustAbsence = current.keys !== undefined;

  if (trustAbsence || root.at('routes', 'health_password_hash').written) {
    merger.keep('health', root.at('routes'), ['routes'], HEALTH_OPTIONS);
  }
  if (restored.owner && root.at('owner').kind === 'section')
    merger.keep('owner', root.at('owner'), ['owner'], OWNER_OPTIONS);
  else if (restored.owner && trustAbsence) merger.disable('owner', ['owner']);

  const logins = loginsOf(current.keys ?? new Map());
  for (const key of restored.keys.values()) {
    const currentKey = root.at('keys', currentId(key, restored.keys, logins) ?? key.id);
    // A key that was removed comes back frozen, with the approvers that it had.
    if (currentKey.written) mergeApprovers(merger, key, currentKey.at('approvers'), trustAbsence);
  }
  if (config.changed) files.set(restored.file, config.bytes);
  return merger.logins;
}

/** Changes the main config and the one-time-code secrets in `files`, and returns the logins that this affected. */
export function keepCurrentLogins(restored: Config, files: Map<string, Buffer>, current: CurrentConfig): KeptLogin[] {
  const text = files.get(restored.file) as Buffer;
  const inPlace = unlessFailure(() => merge(restored, text, files, current));
  if (inPlace) return inPlace;
  // A value that is shared through a YAML anchor cannot be changed by itself, so the config is written out in full.
  console.error(`${restored.file} is restored without its comments and YAML anchors, to keep the current logins.`);
  const expanded = dataOf(new EditableFile(restored.file, text).source.root.value);
  return merge(restored, Buffer.from(stringify(expanded)), files, current);
}
