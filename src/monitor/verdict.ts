// Decides a key's state, and why. Every command, page, check and metric that speaks of a key shows this verdict.
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { type OffReason, offReason } from '../keys/off-reason.ts';
import { unlessBroken } from '../store/faults.ts';
import type { Store } from '../store/store.ts';
import type { KeyDigest } from '../store/values.ts';
import { formerIds } from '../unlock/key-changes.ts';
import { formatTime } from '../util/time.ts';
import { describeError, type ErrorFinding } from './findings.ts';
import { type Drift, describeDrift, driftOf, sealId, storedDigest } from './key-digests.ts';
import type { KeyFileResult } from './key-file-cache.ts';

/** `ready`: the right password gets the key, once its lock is open. `blocked`: an error stands in the way. */
export type KeyState = 'ready' | 'blocked' | OffReason;

/** Which share of a split secret a key is. */
export interface ShareInfo {
  set: string;
  number: number;
  threshold: number;
}

export interface KeyVerdict {
  key: Key;
  state: KeyState;
  /** The errors that block it. Empty unless the state is `blocked`. */
  reasons: ErrorFinding[];
  /** Why its file would not give the key. Also set for a key that is turned off, where it is not among the reasons. */
  fileError?: ErrorFinding;
  /** How the key has changed without a command. */
  drift?: Drift;
  /** Left out unless a command has noted it for the very bytes that the file holds now. */
  share?: ShareInfo;
  /** When it was frozen. Also set for a frozen key that is disabled or expired. */
  frozenAt?: number;
}

/** What the state database knows of the key files. */
export interface KeyRecords {
  digests: Map<string, KeyDigest>;
  /** The sealed files that did not open in a release: see `sealId`. */
  brokenSeals: string[];
}

export interface Evidence {
  now: number;
  /** All keys of the config, to tell a renamed key from one that shares its file with another. */
  keys: Config['keys'];
  records: KeyRecords;
  /** When each key was frozen, by id. */
  freezes?: Map<string, number>;
  /** Errors of anything but key files: backends, the database, the public address. */
  errors?: ErrorFinding[];
}

/** Reads the values one at a time, so that a damaged one does not hide the others. Never throws. */
export function readKeyRecords(store: Store): KeyRecords {
  const digests = new Map<string, KeyDigest>();
  for (const id of unlessBroken(() => store.table('digest').names()) ?? []) {
    const digest = unlessBroken(() => store.table('digest').get(id));
    if (digest) digests.set(id, digest);
  }
  return { digests, brokenSeals: store.bestEffort('watch').get('shut seals') ?? [] };
}

/** `keys` may be from a config that no daemon has loaded yet, so a freeze is followed through renames. */
export function readFreezes(store: Store, keys: Config['keys']): Map<string, number> {
  const stored = store.bestEffort('freeze').all();
  const renames = formerIds(new Map(store.bestEffort('keys').get('known')), keys);
  const freezes = new Map<string, number>();
  for (const id of keys.keys()) {
    const freeze = [id, ...(renames.get(id) ?? [])].map((one) => stored.get(one)).find(Boolean);
    if (freeze) freezes.set(id, freeze.at);
  }
  return freezes;
}

export function keyFileError({ id }: Key, cause: 'file' | 'seal', text: string): ErrorFinding {
  return { severity: 'error', subject: { type: 'key file', name: id }, cause, text, blocks: [id] };
}

function judgeFile(
  key: Key,
  file: KeyFileResult,
  { records, keys }: Evidence,
): Pick<KeyVerdict, 'fileError' | 'drift'> {
  if (file.error !== undefined) return { fileError: keyFileError(key, 'file', file.error) };
  const drift = driftOf(key, file.sha256, storedDigest(key, records.digests, keys));
  if (drift === 'password' || drift === 'unsealed') {
    return { drift, fileError: keyFileError(key, 'seal', describeDrift(key, drift)) };
  }
  if (key.sealed && records.brokenSeals.includes(sealId(key))) {
    return { drift, fileError: keyFileError(key, 'seal', `${key.file} does not open with the key's password`) };
  }
  return { drift };
}

export function shareOf({ share }: Key, file: KeyFileResult): ShareInfo | undefined {
  if (!share || file.error !== undefined || file.sha256 !== share.sha256.toLowerCase()) return undefined;
  return { set: share.set, number: share.number, threshold: share.threshold };
}

/** The order is that of a release: a key that is turned off is refused before its file or backends are looked at. */
export function judgeKey(key: Key, file: KeyFileResult, evidence: Evidence): KeyVerdict {
  const frozenAt = evidence.freezes?.get(key.id);
  const facts = { key, frozenAt, share: shareOf(key, file), ...judgeFile(key, file, evidence) };
  const off = offReason(key, evidence.now, () => frozenAt !== undefined);
  if (off) return { ...facts, state: off, reasons: [] };

  const reasons = evidence.errors?.filter(({ blocks }) => blocks.includes(key.id)) ?? [];
  if (facts.fileError) reasons.unshift(facts.fileError);
  return { ...facts, state: reasons.length > 0 ? 'blocked' : 'ready', reasons };
}

export function isOff({ state }: Pick<KeyVerdict, 'state'>): boolean {
  return state !== 'ready' && state !== 'blocked';
}

/** For a key that is turned off: the end of a sentence that starts with the key, such as "is frozen". */
export function describeOff({ key, state }: KeyVerdict): string {
  return state === 'expired' ? `expired at ${formatTime(key.expires ?? 0)}` : `is ${state}`;
}

/** One line for each reason why the key is not ready. */
export function describeReasons(verdict: KeyVerdict): string[] {
  return isOff(verdict) ? [`it ${describeOff(verdict)}`] : verdict.reasons.map(describeError);
}
