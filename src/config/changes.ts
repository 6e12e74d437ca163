// How two configs differ, by the names of options and never by their values, which may be secrets.
import { isDeepStrictEqual } from 'node:util';
import { type Config, loadConfig } from './load.ts';

const SECTIONS = ['server', 'routes', 'files', 'owner', 'notifications', 'limits', 'monitor'] as const;

function changedOptions(before: object, after: object): string[] {
  const [old, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...now.keys()])].filter(
    (name) => !isDeepStrictEqual(old.get(name), now.get(name)),
  );
}

function describe(what: string, before: object | undefined, after: object | undefined): string[] {
  if (before && after) {
    const options = changedOptions(before, after);
    return options.length > 0 ? [`${what}: ${options.join(', ')} changed`] : [];
  }
  if (before) return [`${what}: removed`];
  return after ? [`${what}: added`] : [];
}

/** One line for each key, backend or section that differs. */
export function describeChanges(before: Config, after: Config): string[] {
  const ids = new Set([...before.keys.keys(), ...after.keys.keys()]);
  const names = new Set([...before.backends.keys(), ...after.backends.keys()]);
  const settings = ({ backends }: Config, name: string): object | undefined => {
    const { options, ...common } = backends.get(name) ?? {};
    return options && { ...common, ...options };
  };
  const forHolders = ({ contact, recovery_page }: Config): object => ({ contact, recovery_page });
  return [
    ...[...ids].flatMap((id) => describe(`key ${id}`, before.keys.get(id), after.keys.get(id))),
    ...[...names].flatMap((name) => describe(`backend ${name}`, settings(before, name), settings(after, name))),
    ...SECTIONS.flatMap((section) => describe(section, before[section], after[section])),
    ...describe('for holders', forHolders(before), forHolders(after)),
  ];
}

/** The options in which `next` differs, and which a reload cannot change. */
export function needsRestart(started: Config, next: Config): string[] {
  const fixed = ({ server, stateDir }: Config): object => ({
    'server.host': server.host,
    'server.port': server.port,
    'files.state_dir': stateDir,
  });
  return changedOptions(fixed(started), fixed(next));
}

/** Reads the files of a config again. A file that cannot be read is a mistake, unless it could not be read before. */
export function reloadConfig(before: Config): Config {
  const next = loadConfig(before.file, { allowFaults: true });
  const faultsOf = ({ backends, faults }: Config): (string | undefined)[] => [
    ...[...backends.values()].map(({ name, fault }) => fault && name),
    ...faults.keys(),
  ];
  const known = faultsOf(before);
  return faultsOf(next).some((fault) => fault && !known.includes(fault)) ? loadConfig(before.file) : next;
}
