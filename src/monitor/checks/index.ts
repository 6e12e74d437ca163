// Runs every check and judges every key. The self-check, the health route and the commands all start here.

import type { CommandContext } from '../../config/context.ts';
import { unlessBroken } from '../../store/faults.ts';
import { messageOf } from '../../util/errors.ts';
import { type ErrorFinding, errorsIn, type Finding, info } from '../findings.ts';
import { cachedKeyFile } from '../key-file-cache.ts';
import type { PeerResult } from '../peer-prober.ts';
import { judgeKey, type KeyVerdict, readFreezes, readKeyRecords } from '../verdict.ts';
import { checkBackends } from './backends.ts';
import { checkCards } from './cards.ts';
import { activeKeys, type Check, type CheckContext, idsOf } from './check.ts';
import { checkCheckIns } from './checkins.ts';
import { checkConfigFiles } from './config-files.ts';
import { checkDisk, checkDummyFile, checkHeartbeat, checkModes } from './host.ts';
import { keyFindings } from './keys.ts';
import { peerFindings } from './peers.ts';
import { checkPublicAddress } from './public-address.ts';
import { checkSwap } from './swap.ts';
import { checkBackup, checkDatabaseFile } from './upkeep.ts';

const CHECKS: Check[] = [
  checkModes,
  checkBackends,
  checkCards,
  checkDummyFile,
  checkDisk,
  checkDatabaseFile,
  checkBackup,
  checkConfigFiles,
  checkPublicAddress,
  checkHeartbeat,
  checkCheckIns,
  checkSwap,
];

export interface Inspection {
  findings: Finding[];
  /** By key id, in the order of the config. */
  verdicts: Map<string, KeyVerdict>;
}

interface Known extends Pick<CheckContext, 'backends' | 'daemon'> {
  /** What the caller has found itself, such as an error of the database. */
  findings?: Finding[];
  /** Default: what the daemon last heard from them. */
  peers?: PeerResult[];
}

/** Looks at the files now, and takes the backends and the public address as last probed. It writes nothing. */
export function inspect(context: CommandContext, { findings: known = [], peers, ...facts }: Known): Inspection {
  const { store, clock } = context;
  const { keys } = context.config();
  const locks = unlessBroken(() => store.table('lock').all());
  const findings = [...CHECKS.flatMap((check) => check({ ...context, ...facts, locks })), ...known];
  const evidence = {
    now: clock.wall(),
    keys,
    records: readKeyRecords(store),
    freezes: readFreezes(store, keys),
    errors: errorsIn(findings),
  };
  const verdicts = [...keys.values()].map((key) => judgeKey(key, cachedKeyFile(key), evidence));
  return {
    findings: [
      ...verdicts.flatMap((verdict) => keyFindings(verdict, evidence.now)),
      ...findings,
      ...peerFindings(context.config(), verdicts, peers ?? facts.daemon?.peers ?? []),
    ],
    verdicts: new Map(verdicts.map((verdict) => [verdict.key.id, verdict])),
  };
}

/** Writes to the database, to prove that a release could be logged. Pass the result to `inspect`. */
export function testDatabase(context: CommandContext): Finding[] {
  try {
    return context.store.check().map((warning) => info({ type: 'database' }, warning));
  } catch (error) {
    return [databaseError(context, messageOf(error))];
  }
}

export function databaseError(context: CommandContext, text: string): ErrorFinding {
  return { severity: 'error', subject: { type: 'database' }, cause: 'disk', text, blocks: idsOf(activeKeys(context)) };
}
