import type { Key } from '../../config/schema.ts';
import { readKeyFile } from '../../keys/file.ts';
import { retired } from '../../keys/retired.ts';
import type { Store } from '../../store/store.ts';
import type { KeyDigest, Problem } from '../../store/values.ts';
import { messageOf } from '../../util/errors.ts';
import { sha256 } from '../../util/sha256.ts';
import { type Drift, driftOf } from '../key-digests.ts';
import { type Findings, fileSubject } from '../problems.ts';
import type { Inspection } from './check.ts';

/** Only a release can show that a sealed file does not open. It stays so until the file or the password changes. */
function sealName(key: Key): string {
  return sha256(`${key.sha256} ${key.password_hash}`);
}

/** Notes what a release has shown of a sealed file. */
export function markSeal(store: Store, key: Key, result: 'shut' | 'opens'): void {
  const watch = store.bestEffort('watch');
  const others = (watch.get('shut seals') ?? []).filter((name) => name !== sealName(key));
  watch.set('shut seals', result === 'shut' ? [...others, sealName(key)].slice(-100) : others);
}

/** Why a sealed file would not give its key, as far as is known without the password. */
export function sealFault(key: Key, drift: Drift | undefined, shutSeals: string[]): string | undefined {
  if (drift === 'unsealed') return `${key.file} is sealed, and the config no longer says "sealed: true"`;
  const shut = `${key.file} does not open with the key's password`;
  if (drift === 'password') return `${shut}: its password_hash has changed, and the file was not sealed anew`;
  return key.sealed && shutSeals.includes(sealName(key)) ? shut : undefined;
}

function judge(
  key: Key,
  known: KeyDigest | undefined,
  shutSeals: string[],
): { fault?: Pick<Problem, 'cause' | 'error'>; changed?: boolean } {
  try {
    const drift = driftOf(key, readKeyFile(key), known);
    const error = sealFault(key, drift, shutSeals);
    return error ? { fault: { cause: 'seal', error } } : { changed: drift === 'content' };
  } catch (error) {
    return { fault: { cause: 'file', error: messageOf(error) } };
  }
}

export function checkKeyFiles({ config, clock, store }: Inspection, found: Findings): void {
  const digests = store.bestEffort('digest').all();
  const shutSeals = store.bestEffort('watch').get('shut seals') ?? [];
  for (const key of config().keys.values()) {
    const { id } = key;
    const { fault, changed } = judge(key, digests.get(id), shutSeals);
    const why = retired(key, clock.wall());
    found.readable.set(id, !fault);
    if (why) found.warnings.push(`key ${id} ${why}${fault ? `, and ${fault.error}` : ''}`);
    else if (fault) found.problems.push({ subject: fileSubject(key), ...fault, blocks: [id] });
    if (!changed) continue;

    const what = `key ${id}: ${key.file} has changed, and no command changed it`;
    const remedy = `If that was meant, run "emergency-access key accept ${id}". If not, restore the file`;
    found.changed.add(id);
    found.warnings.push(`${what}. ${remedy}`);
    found.advisories.push({
      topic: `changed ${id}`,
      title: `Key file changed: ${id}`,
      message: `The ${what}. The holder would get it as it is now. ${remedy}.`,
    });
  }
}
