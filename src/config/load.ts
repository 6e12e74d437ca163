import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Backend } from '../notify/backend.ts';
import { Failure, messageOf } from '../util/errors.ts';
import { readSmallFile } from '../util/files.ts';
import { suggest } from '../util/suggest.ts';
import { decodeText, oneLine } from '../util/text.ts';
import { backendNames, readBackend } from './backends.ts';
import { isSection } from './fields.ts';
import { checkRelations } from './relations.ts';
import { type Key, type MainFile, mainFile } from './schema.ts';
import { type ConfigNode, formatProblem, type Problem, Source } from './source.ts';

export const SYSTEM_CONFIG_DIR = '/etc/emergency-access';
const SYSTEM_STATE_DIR = '/var/lib/emergency-access';

/** Both files, checked. Paths are absolute, and durations are milliseconds. */
export interface Config extends Omit<MainFile, 'keys'> {
  file: string;
  stateDir: string;
  keys: Map<string, Key>;
  /** Only those in use. */
  backends: Map<string, Backend>;
  /** Every secret in either file, to be kept out of logs and errors. */
  secrets: string[];
}

export class ConfigError extends Failure {
  constructor(readonly problems: Problem[]) {
    const more = problems.length > 100 ? [`… and ${problems.length - 100} more`] : [];
    super([...problems.slice(0, 100).map(formatProblem), ...more].join('\n'));
  }
}

export interface LoadOptions {
  /** Text to take in place of a file's, by absolute path: for checking an edit before it is saved. */
  drafts?: ReadonlyMap<string, string>;
  /** Backends to read although nothing uses them. */
  alsoUse?: string[];
  /** A backend whose secret or CA file cannot be read gets a `fault`, and the other keys still work. */
  allowFaults?: boolean;
  /** The main config's secret files need not be there yet, as before a restore. */
  beforeFiles?: boolean;
}

/** The main config's path: the given one, else from the environment, else the system's. */
export function findConfig(given?: string): string {
  const named = given || process.env.EMERGENCY_CONFIG;
  if (named) return resolve(named);
  const yaml = join(SYSTEM_CONFIG_DIR, 'config.yaml');
  const json = join(SYSTEM_CONFIG_DIR, 'config.json');
  return !existsSync(yaml) && existsSync(json) ? json : yaml;
}

export function openSource(file: string, drafts?: LoadOptions['drafts']): Source {
  const text = drafts?.get(file) ?? decodeText(readSmallFile(file));
  if (text === undefined) throw new Failure(`${file} is not UTF-8 or UTF-16 text. Save it as UTF-8`);
  return new Source(file, text);
}

/** Throws a ConfigError that lists every mistake in the main config and in the backends that it uses. */
export function loadConfig(file: string, options: LoadOptions = {}): Config {
  try {
    return read(resolve(file), options);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new ConfigError([{ file, message: 'it or the backends file nests too deeply, or its aliases never end.' }]);
  }
}

function read(file: string, options: LoadOptions): Config {
  const source = openSource(file, options.drafts);
  if (!source.readable) throw new ConfigError(source.problems);
  if (source.root.kind === 'absent') source.root.fail('is empty. Write one with: emergency-access init');
  const main = mainFile.read(source.root);
  const keys = [...main.keys].map(
    ([id, key]): Key => ({ ...key, id, backends: key.backends ?? main.notifications.key_backends }),
  );
  checkRelations(main, keys, source.root);
  const { backends, from } = readBackends(main, source.root, options);

  const byLine = (a: Problem, b: Problem): number => (a.line ?? 0) - (b.line ?? 0);
  const inBackends = from?.problems.filter((problem) => !(problem.unreadable && options.allowFaults)) ?? [];
  const inMain = source.problems.filter((problem) => !(problem.unreadable && options.beforeFiles));
  const problems = [...inMain.sort(byLine), ...inBackends.sort(byLine)];
  if (problems.length > 0) throw new ConfigError(problems);

  const beside = dirname(file) === SYSTEM_CONFIG_DIR ? SYSTEM_STATE_DIR : join(dirname(file), 'state');
  return {
    ...main,
    file,
    stateDir: main.files.state_dir ?? (process.env.STATE_DIRECTORY?.split(':')[0] || beside),
    keys: new Map(keys.map((key) => [key.id, key])),
    backends,
    secrets: [...source.secrets, ...(from?.secrets ?? [])],
  };
}

/** Each list of backend names in the main config, with its place. */
function backendLists(main: MainFile, root: ConfigNode): [string[], ConfigNode][] {
  const lists: [string[], ConfigNode][] = [];
  for (const [id, key] of main.keys) {
    const spot = root.at('keys', id);
    const shared: [string[], ConfigNode] = [main.notifications.key_backends, root.at('notifications', 'key_backends')];
    lists.push(key.backends ? [key.backends, spot.at('backends')] : shared);
    lists.push([key.holder_backends, spot.at('holder_backends')]);
    for (const [name, { backends }] of key.approvers) lists.push([backends, spot.at('approvers', name, 'backends')]);
  }
  lists.push([main.owner?.backends ?? [], root.at('owner', 'backends')]);
  lists.push([main.notifications.health_backends, root.at('notifications', 'health_backends')]);
  return [...new Map(lists)];
}

function readBackends(
  main: MainFile,
  root: ConfigNode,
  options: LoadOptions,
): Pick<Config, 'backends'> & { from?: Source } {
  const backends = new Map<string, Backend>();
  const lists = backendLists(main, root).concat([[options.alsoUse ?? [], root]]);
  const used = new Set(lists.flatMap(([names]) => names).filter(Boolean));
  if (used.size === 0) return { backends };

  let from: Source;
  try {
    from = openSource(main.notifications.config_path, options.drafts);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    root.at('notifications', 'config_path').fail(`cannot be used: ${messageOf(error)}.`);
    return { backends };
  }
  if (!from.readable || !isSection(from.root)) return { backends, from };

  const known = backendNames(from);
  for (const [names, spot] of lists) {
    for (const name of names.filter((name) => name && !known.includes(name))) {
      spot.fail(`names "${oneLine(name, 64)}", which is not in ${from.file}. ${suggest(name, known)}`, { again: true });
    }
  }
  for (const name of used) {
    const backend = known.includes(name) && readBackend(from, name);
    if (backend) backends.set(name, backend);
  }
  return { backends, from };
}
