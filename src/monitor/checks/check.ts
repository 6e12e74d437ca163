import type { CommandContext } from '../../config/context.ts';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { offReason } from '../../keys/off-reason.ts';
import type { BackendRecord, Lock } from '../../store/values.ts';
import type { Finding } from '../findings.ts';
import type { PeerResult } from '../peer-prober.ts';

/** What only the running daemon knows. */
export interface DaemonFacts {
  /** The config that it started with. */
  started: Config;
  /** Why the last request through the proxy had no client address, if it had none. */
  proxyWarning?: string;
  /** What the peers last answered. */
  peers?: PeerResult[];
}

/** What every check is given. */
export interface CheckContext extends CommandContext {
  /** The results of earlier probes and messages. */
  backends: Map<string, BackendRecord>;
  /** Left out if the database cannot be read. */
  locks?: Map<string, Lock>;
  /** Left out if the check does not run in the daemon. */
  daemon?: DaemonFacts;
}

/** A check runs on every `status` and metrics scrape. It may read small files, but writes nothing and uses no network. */
export type Check = (context: CheckContext) => Finding[];

/** The keys that are neither disabled nor expired. Frozen keys are included, since they are expected back. */
export function activeKeys({ config, clock }: CommandContext): Key[] {
  return [...config().keys.values()].filter((key) => !offReason(key, clock.wall()));
}

export function idsOf(keys: Key[]): string[] {
  return keys.map(({ id }) => id);
}
