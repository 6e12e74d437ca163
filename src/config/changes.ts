// Compares two configs. The results name options but never show their values, which may be secrets.
import { isDeepStrictEqual } from 'node:util';
import { type Config, loadConfig } from './load.ts';
import { defaultStateDir } from './state-dir.ts';

/** The fields of a Config that are compared separately, or are not options. */
const NOT_SECTIONS = ['keys', 'backends', 'file', 'stateDir', 'secrets', 'inputs', 'warnings', 'fileErrors'];

function changedOptions(before: object, after: object): string[] {
  const [old, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...now.keys()])].filter(
    (name) => !isDeepStrictEqual(old.get(name), now.get(name)),
  );
}

function describe(what: string, before: unknown, after: unknown): string[] {
  if (isDeepStrictEqual(before, after)) return [];
  if (before === undefined) return [`${what}: added`];
  if (after === undefined) return [`${what}: removed`];
  const inSection = before instanceof Object && after instanceof Object;
  return [`${what}: ${inSection ? `${changedOptions(before, after).join(', ')} ` : ''}changed`];
}

/** One line for each key, backend or section that differs. */
export function describeChanges(before: Config, after: Config): string[] {
  const ids = new Set([...before.keys.keys(), ...after.keys.keys()]);
  const names = new Set([...before.backends.keys(), ...after.backends.keys()]);
  const settings = ({ backends }: Config, name: string): object | undefined => {
    const { options, ...common } = backends.get(name) ?? {};
    return options && { ...common, ...options };
  };
  const sections = changedOptions(before, after).filter((name) => !NOT_SECTIONS.includes(name)) as (keyof Config)[];
  return [
    ...[...ids].flatMap((id) => describe(`key ${id}`, before.keys.get(id), after.keys.get(id))),
    ...[...names].flatMap((name) => describe(`backend ${name}`, settings(before, name), settings(after, name))),
    ...sections.flatMap((name) => describe(name, before[name], after[name])),
  ];
}

/** The options in which `next` differs, and which a reload cannot change. */
export function needsRestart(started: Config, next: Config): string[] {
  const fixed = ({ server, file, files }: Config): object => ({
    'server.host': server.host,
    'server.port': server.port,
    'files.state_dir': files.state_dir ?? defaultStateDir(file),
  });
  return changedOptions(fixed(started), fixed(next));
}

/** Reads the files of a config again. An unreadable secret or CA file is an error, unless it was unreadable before. */
export function reloadConfig(before: Config): Config {
  const next = loadConfig(before.file, { allowFileErrors: true });
  const fileErrorsOf = ({ backends, fileErrors }: Config): (string | undefined)[] => [
    ...[...backends.values()].map(({ name, fileError }) => fileError && name),
    ...fileErrors.keys(),
  ];
  const known = fileErrorsOf(before);
  return fileErrorsOf(next).some((fileError) => fileError && !known.includes(fileError))
    ? loadConfig(before.file)
    : next;
}
