// What an owner who checks in should know: which keys have been released, and which requests are still running.

import type { CommandContext } from '../config/context.ts';
import { unlessBroken } from '../store/faults.ts';
import { formatTime } from '../util/time.ts';
import type { StoredLocks } from './stored-locks.ts';

const MAX_RELEASES_LISTED = 20;

export interface Activity {
  /** The newest first. */
  releases: { key_id?: string; release_id?: string; source?: string; time: string }[];
  /** How many older releases the list leaves out. */
  more_releases?: number;
  /** A check-in does not end these. `open` means that the key can be fetched now. */
  requests: { key_id: string; id: string; source: string; time: string; open: boolean; available_at?: string }[];
}

/**
 * Lists the releases since the last check-in, or with `justCheckedIn`, since the one before it. It leaves out what the
 * database cannot give, so that it never makes a check-in look as if it had failed.
 */
export function readActivity({ store }: CommandContext, locks: StoredLocks, justCheckedIn: boolean): Activity {
  const found = unlessBroken(() => store.audit.releasesSinceCheckIn(justCheckedIn ? 1 : 0, MAX_RELEASES_LISTED));
  const { entries = [], total = 0 } = found ?? {};
  const releases = entries.map(({ key_id, release_id, source, time }) => {
    return { key_id, release_id, source, time: formatTime(Date.parse(time)) };
  });

  const requests: Activity['requests'] = [];
  for (const key of locks.keys()) {
    const { state, request, available_at } = unlessBroken(() => locks.look(key)) ?? {};
    if (!request) continue;
    const { id, source, time } = request;
    requests.push({ key_id: key.id, id, source, time, open: state === 'open', available_at });
  }
  return { releases, more_releases: total > entries.length ? total - entries.length : undefined, requests };
}
