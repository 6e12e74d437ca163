// Reads the files for a new backup, and checks that it would lack nothing.
import { statSync } from 'node:fs';
import type { CommandContext } from '../../src/config/context.ts';
import { changedInputs } from '../../src/config/inputs.ts';
import type { Config } from '../../src/config/load.ts';
import { readKeyBytes } from '../../src/keys/file.ts';
import { describeOff, type KeyRecords } from '../../src/monitor/verdict.ts';
import { Failure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { judgeKeys, keyRecordsOf } from './keys.ts';
import { readReferencedFiles } from './referenced-files.ts';

export interface Collected {
  files: Map<string, Buffer>;
  /** For each file that is left out, the reason. */
  missing: string[];
  /** The ids of the keys whose files changed without a command. */
  changed: string[];
  /** The ways in which an earlier backup may be better than this one. */
  warnings: string[];
  /** Changes when the warnings do, or when a changed key changes again. It reveals nothing about a key. */
  warningsDigest?: string;
}

/** The keys that the daemon last loaded and that the config no longer has, under any id. */
function droppedKeys({ keys }: Config, { digests }: KeyRecords): string[] {
  const filesOfNewKeys = [...keys.values()].filter(({ id }) => !digests.has(id)).map(({ file }) => file);
  return [...digests].filter(([id, { file }]) => !keys.has(id) && !filesOfNewKeys.includes(file)).map(([id]) => id);
}

/** Throws a Failure if an active key could not be released. */
export function collectFiles({ config, store }: CommandContext): Collected {
  const records = keyRecordsOf(store);
  const keys = judgeKeys(config(), readKeyBytes, records);
  const keyFiles = new Map(keys.flatMap(({ key, bytes }) => (bytes ? [[key.id, bytes]] : [])));
  const missing: string[] = [];
  const files = readReferencedFiles(config(), keyFiles, (why) => missing.push(why));
  const [edited] = changedInputs(config());
  if (edited) throw new Failure(`No backup was written, since ${edited} was changed just now. Try again.`);

  const unusable = keys.filter(({ fileError }) => fileError);
  const lost = unusable.filter(({ state }) => state === 'blocked');
  if (lost.length > 0) {
    const lines = lost.map(
      ({ key, fileError }) => `No backup was written, since it would lack the key ${key.id}: ${fileError?.text}.`,
    );
    throw new Failure([...lines, 'Fix or restore each such key, or else disable or remove it.'].join('\n'), {
      code: 'not_ready',
    });
  }

  const changed = keys.filter(({ drift }) => drift === 'content').map(({ key }) => key);
  const warnings = [
    ...missing.map((why) => `Not in the backup: ${why}`),
    ...unusable.map(
      (one) => `The key ${one.key.id} ${describeOff(one)}, and could not be released: ${one.fileError?.text}`,
    ),
    ...droppedKeys(config(), records).map(
      (id) =>
        `Not in the backup: the key ${id}. It is gone from the config, but the daemon has not loaded that edit and still has the key. Undo the edit, or run "emergency-access reload"`,
    ),
    ...changed.map(
      ({ id, file }) =>
        `${file} has changed, and no command changed it. If that was meant, run "emergency-access key accept ${id}"`,
    ),
  ];
  const times = changed.map(({ file }) => statSync(file).mtimeMs);
  const warningsDigest = warnings.length > 0 ? sha256(JSON.stringify([warnings, times])).slice(0, 32) : undefined;
  return { files, missing, changed: changed.map(({ id }) => id), warnings, warningsDigest };
}
