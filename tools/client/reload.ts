// Makes the daemon load the config files again.
import type { Reloaded } from '../../src/control/commands.ts';
import { Failure } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { findDaemon, runs } from './connect.ts';

const MAX_LISTED = 20;

/** Undefined if no daemon runs. Throws a Failure if it refuses the files, hangs, or runs another config. */
export async function reloadDaemon(file: string): Promise<Reloaded | undefined> {
  const daemon = await findDaemon(file);
  if (!daemon || runs(daemon, file)) return daemon?.call('reload');
  daemon.close();
  throw new Failure(`The daemon on this state folder runs ${daemon.config}, and not ${file}.`);
}

export function describeReload({ changes, warnings }: Reloaded): string {
  const more = changes.length > MAX_LISTED ? [`… and ${changes.length - MAX_LISTED} more`] : [];
  const listed = [...changes.slice(0, MAX_LISTED), ...more].map((line) => `  ${oneLine(line, 300)}`);
  const heading =
    changes.length > 0
      ? 'The daemon has reloaded. Now active:'
      : 'The daemon has reloaded. Nothing that it uses has changed.';
  return [heading, ...listed, ...warnings.map((warning) => `Warning: ${oneLine(warning, 600)}.`)].join('\n');
}
