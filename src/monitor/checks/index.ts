// What stands in the way of a release, and what soon may. The self-check, the health route and status all ask here.

import type { CommandContext } from '../../config/context.ts';
import { unlessBroken } from '../../store/faults.ts';
import type { Problem } from '../../store/values.ts';
import { messageOf } from '../../util/errors.ts';
import { DATABASE, type Findings } from '../problems.ts';
import { checkBackends } from './backends.ts';
import { activeKeys, type Check, type Inspection, idsOf } from './check.ts';
import { checkConfigFiles } from './config-files.ts';
import { checkDisk, checkDummyFile, checkModes } from './host.ts';
import { checkKeyFiles } from './key-files.ts';
import { checkPublicAddress } from './public-address.ts';
import { checkExpiry, checkFreezes } from './shut-keys.ts';

const CHECKS: Check[] = [
  checkModes,
  checkExpiry,
  checkKeyFiles,
  checkFreezes,
  checkBackends,
  checkDummyFile,
  checkDisk,
  checkConfigFiles,
  checkPublicAddress,
];

/** Reads the files now, and takes the backends and the public address as they were last found. */
export function inspect(context: CommandContext, known: Pick<Inspection, 'backends' | 'daemon'>): Findings {
  const found: Findings = {
    problems: [],
    warnings: [],
    advisories: [],
    readable: new Map(),
    changed: new Set(),
    dummyLength: 0,
    outage: false,
  };
  const locks = unlessBroken(() => context.store.table('lock').all());
  for (const check of CHECKS) check({ ...context, ...known, locks }, found);
  return found;
}

/** `inspect`, and a write that proves the database. */
export function inspectAll(context: CommandContext, known: Pick<Inspection, 'backends' | 'daemon'>): Findings {
  const found = inspect(context, known);
  try {
    found.warnings.push(...context.store.check());
  } catch (error) {
    found.problems.push(databaseProblem(context, messageOf(error)));
  }
  return found;
}

export function databaseProblem(context: CommandContext, error: string): Problem {
  return { subject: DATABASE, cause: 'disk', error, blocks: idsOf(activeKeys(context)) };
}
