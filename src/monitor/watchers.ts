// A dead daemon cannot report itself. This tracks whether anything on another host would notice.
import type { CommandContext } from '../config/context.ts';
import { isLoopback } from '../util/addresses.ts';
import { DAY, HOUR } from '../util/time.ts';
import { hasPassed } from './incidents.ts';

/** How a daemon that has this one in `monitor.peers` introduces itself. */
export const PEER_USER_AGENT = 'emergency-access peer';

/** A watcher counts for this long after its last request. */
const WATCHER_TIMEOUT = 2 * DAY;
/** A scrape can come every few seconds, so not every one is stored. */
const STORE_EVERY = HOUR;

/** Notes a request with the health login. One from this host, such as the health timer's, would die with the host. */
export function recordPoll({ store, clock }: CommandContext, source: string, userAgent: string): void {
  if (isLoopback(source) && userAgent !== PEER_USER_AGENT) return;
  const watch = store.bestEffort('watch');
  if (hasPassed(STORE_EVERY, watch.get('polled') ?? -Infinity, clock.wall())) watch.set('polled', clock.wall());
}

/** The advice that `check` and `status` give if there is no heartbeat, and no other host has polled this one lately. */
export function unwatchedAdvice({ config, store, clock }: CommandContext): string | undefined {
  const polled = store.bestEffort('watch').get('polled') ?? -Infinity;
  if (config().monitor.heartbeat_url || !hasPassed(WATCHER_TIMEOUT, polled, clock.wall())) return undefined;
  return 'Nothing outside watches this host, so nobody would hear if it went down. Set monitor.heartbeat_url, or have another host poll the health route.';
}
