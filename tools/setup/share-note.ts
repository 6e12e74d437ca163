// Notes in the config which share a key's file holds. The daemon parses no share, and cannot look into a sealed one.
import type { Key } from '../../src/config/schema.ts';
import { utf8Text } from '../../src/keys/file.ts';
import { kindOf, utf16Text } from '../../src/keys/kind.ts';
import type { ShareInfo } from '../../src/monitor/verdict.ts';
import { sha256 } from '../../src/util/sha256.ts';
import type { Edit } from '../edit/edit.ts';
import { findShares } from '../keys/find-shares.ts';
import { InvalidShare } from '../keys/share.ts';

/** Undefined unless the bytes hold exactly one share, and that has no typo. */
export function shareIn(plain: Buffer): ShareInfo | undefined {
  if (kindOf(plain).kind !== 'share') return undefined;
  const [share, another] = findShares(utf8Text(plain) ?? utf16Text(plain) ?? '', '');
  return share && !(share instanceof InvalidShare) && !another ? share : undefined;
}

/** `stored` is what the key's file will hold. The note counts only while the file has that digest. */
export function noteShare(
  { main }: Edit,
  key: Pick<Key, 'id' | 'share'>,
  share: ShareInfo | undefined,
  stored: Buffer,
): void {
  const note = share && { set: share.set, number: share.number, threshold: share.threshold, sha256: sha256(stored) };
  if (note?.sha256 !== key.share?.sha256) main.set(['keys', key.id, 'share'], note);
}

/** For example "share 2 of set EFFDKJFT (2 needed)". */
export function describeShare({ number, set, threshold }: ShareInfo): string {
  return `share ${number} of set ${set} (${threshold} needed)`;
}
