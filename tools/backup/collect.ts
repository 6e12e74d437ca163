// The files of a new backup, judged.
import { statSync } from 'node:fs';
import type { CommandContext } from '../../src/config/context.ts';
import { changedInputs } from '../../src/config/inputs.ts';
import { readKeyBytes } from '../../src/keys/file.ts';
import { describeOff } from '../../src/monitor/verdict.ts';
import { Failure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { judgeKeys, keyRecordsOf } from './keys.ts';
import { readNamedFiles } from './named.ts';

export interface Collected {
  files: Map<string, Buffer>;
  /** Why each file that is left out is. */
  missing: string[];
  /** The ids of keys that no command changed. */
  changed: string[];
  /** Each way in which an earlier backup may be the better one. */
  doubts: string[];
  /** Differs when the doubts do, or a changed key changes again. It tells nothing of a key. */
  doubtsDigest?: string;
}

/** Throws a Failure if a key that is in force could not be released. */
export function collectFiles({ config, store }: CommandContext): Collected {
  const keys = judgeKeys(config(), readKeyBytes, keyRecordsOf(store));
  const keyFiles = new Map(keys.flatMap(({ key, bytes }) => (bytes ? [[key.id, bytes]] : [])));
  const missing: string[] = [];
  const files = readNamedFiles(config(), keyFiles, (why) => missing.push(why));
  const [edited] = changedInputs(config());
  if (edited) throw new Failure(`No backup was written, since ${edited} was changed just now. Try again.`);

  const faulty = keys.filter(({ fileError }) => fileError);
  const lost = faulty.filter(({ state }) => state === 'blocked');
  if (lost.length > 0) {
    const lines = lost.map(
      ({ key, fileError }) => `No backup was written, since it would lack the key ${key.id}: ${fileError?.text}.`,
    );
    throw new Failure([...lines, 'Mend or restore each such key, or else disable or remove it.'].join('\n'));
  }

  const changed = keys.filter(({ drift }) => drift === 'content').map(({ key }) => key);
  const doubts = [
    ...missing.map((why) => `Not in the backup: ${why}`),
    ...faulty.map(
      (one) => `The key ${one.key.id} ${describeOff(one)}, and could not be released: ${one.fileError?.text}`,
    ),
    ...changed.map(
      ({ id, file }) =>
        `${file} has changed, and no command changed it. If that was meant, run "emergency-access key accept ${id}"`,
    ),
  ];
  const times = changed.map(({ file }) => statSync(file).mtimeMs);
  const doubtsDigest = doubts.length > 0 ? sha256(JSON.stringify([doubts, times])).slice(0, 32) : undefined;
  return { files, missing, changed: changed.map(({ id }) => id), doubts, doubtsDigest };
}
