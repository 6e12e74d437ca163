import type { CommandContext } from '../../config/context.ts';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { retired } from '../../keys/retired.ts';
import type { BackendRecord, Lock } from '../../store/values.ts';
import type { Findings } from '../problems.ts';

/** What only the running daemon knows. */
export interface DaemonFacts {
  /** The config that it started with. */
  started: Config;
  /** Why the last request through the proxy had no client address, if it had none. */
  proxyWarning?: string;
}

/** What every check is given. */
export interface Inspection extends CommandContext {
  /** What probes and messages have shown. */
  backends: Map<string, BackendRecord>;
  /** Left out where the database cannot be read. */
  locks?: Map<string, Lock>;
  /** Left out where no daemon runs. */
  daemon?: DaemonFacts;
}

/** Adds to the findings. It may read files, but uses no network and starts no program. */
export type Check = (inspection: Inspection, found: Findings) => void;

/** The keys that are neither disabled nor expired. */
export function activeKeys({ config, clock }: CommandContext): Key[] {
  return [...config().keys.values()].filter((key) => !retired(key, clock.wall()));
}

export function idsOf(keys: Key[]): string[] {
  return keys.map(({ id }) => id);
}
