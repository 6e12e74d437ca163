// The backends file, in the format of dschep/ntfy: each top-level section is a backend.
import { X509Certificate } from 'node:crypto';
import type { Backend } from '../notify/backend.ts';
import { backendTypes } from '../notify/backends/index.ts';
import { suggest } from '../util/suggest.ts';
import * as f from './fields.ts';
import { readNamedFile } from './secret.ts';
import type { ConfigNode, Source } from './source.ts';

const certificates: f.Field<string | undefined> = {
  schema: { type: 'string', description: 'A PEM file of the certificate authorities to trust for this backend.' },
  read(spot: ConfigNode): string | undefined {
    const pem = readNamedFile(spot);
    try {
      if (pem) new X509Certificate(pem);
    } catch {
      spot.fail('names a file that is not a PEM certificate.');
    }
    return pem;
  },
};

/** What any section may have beside the options of its type. */
export const commonOptions = {
  backend: f.about("The type. Default: the section's name.", f.optional(f.text)),
  title: f.about('The title of every message.', f.optional(f.text)),
  ca_file: f.optional(certificates),
};

/** The names of the file's backends, used or not. */
export function backendNames(source: Source): string[] {
  return [...source.root.entries().keys()].filter((name) => name !== 'backends' && name !== 'title');
}

export function backendTypeOf(source: Source, name: string): string {
  return (source.root.at(name, 'backend').text || name).trim().toLowerCase();
}

/** Reads one section, and reports its mistakes to `source`. Undefined if its type is unknown. */
export function readBackend(source: Source, name: string): Backend | undefined {
  const spot = source.root.at(name);
  const type = backendTypeOf(source, name);
  const definition = backendTypes.get(type);
  if (!definition) {
    const hint = suggest(type, [...backendTypes.keys()]);
    if (spot.at('backend').written) spot.at('backend').fail(`is not a known type. ${hint}`);
    else if (f.isSection(spot, 'backend')) spot.fail(`has no type. Add a line such as "backend: ntfy". ${hint}`);
    return undefined;
  }
  const before = source.problems.length;
  const section = f.object({ ...definition.options, ...commonOptions }, definition.check?.bind(definition));
  const { title, ca_file, ...options } = section.read(spot);
  return {
    name,
    type,
    title: title ?? (source.root.at('title').text || undefined),
    ca: ca_file,
    fault: source.problems.slice(before).find((problem) => problem.unreadable)?.message,
    send: (alert, tools) => definition.send(options, alert, tools),
    probe: (tools) => definition.probe(options, tools),
  };
}
