// Reads the metrics of the daemons in `monitor.peers`. Unlike the health route, this causes no probe or message there.
import { setMaxListeners } from 'node:events';
import type { CommandContext } from '../config/context.ts';
import { requestOnce } from '../notify/transport/http.ts';
import { messageOf } from '../util/errors.ts';
import { oneLine, scrubber } from '../util/text.ts';
import { SECOND } from '../util/time.ts';
import type { ShareInfo } from './verdict.ts';
import { PEER_USER_AGENT } from './watchers.ts';

const TIMEOUT = 10 * SECOND;
const SAMPLE = /^emergency_access_(\w+)(?:\{(.*)\})? (\S+)$/gm;
const SHARE_LABELS = /^(key=".*"),set="([\dA-Z]{8})",number="(\d{1,3})",threshold="(\d{1,3})"$/;

export interface PeerResult {
  /** The host and port of its address. The rest of the address is secret. */
  name: string;
  state: 'ready' | 'not_ready' | 'down';
  /** Why its metrics could not be read, if it is down. */
  error?: string;
  /** The shares of its keys that are ready. */
  shares: ShareInfo[];
}

/** Undefined if the text is not what `formatMetrics` writes. Nothing of it is kept but numbers and set ids. */
export function parseMetrics(text: string): Pick<PeerResult, 'state' | 'shares'> | undefined {
  const samples = [...text.matchAll(SAMPLE)].map(([, name, labels = '', value]) => ({ name, labels, value }));
  const values = new Map(samples.map(({ name, labels, value }) => [`${name} ${labels}`, value]));
  const isOne = (name: string, labels = ''): boolean => values.get(`${name} ${labels}`) === '1';
  if (!values.has('ready ')) return undefined;

  const shares = samples.flatMap(({ name, labels }): ShareInfo[] => {
    const [, key, set, number, threshold] = (name === 'key_share_info' && SHARE_LABELS.exec(labels)) || [];
    return set && isOne('key_ready', key) ? [{ set, number: Number(number), threshold: Number(threshold) }] : [];
  });
  return { state: isOne('ready') && !isOne('check_stale') ? 'ready' : 'not_ready', shares };
}

function describeStatus(status: number): string {
  if (status === 401) return 'it refuses the login in monitor.peers (HTTP 401)';
  if (status === 404) return 'it has no health route at the address in monitor.peers (HTTP 404)';
  return `it answered with HTTP ${status}, and not with its metrics`;
}

async function probePeer({ config }: CommandContext, address: string, stop?: AbortSignal): Promise<PeerResult> {
  const { secrets, notifications } = config();
  const url = new URL(address);
  url.pathname = url.pathname.replace(/(\/metrics)?\/*$/, '/metrics');
  const down = (error: string): PeerResult => ({ name: url.host, state: 'down', error, shares: [] });
  const deadline = new AbortController();
  const abort = (): void => deadline.abort();
  const timer = setTimeout(abort, Math.min(TIMEOUT, notifications.timeout));
  stop?.addEventListener('abort', abort);
  try {
    const headers = { 'user-agent': PEER_USER_AGENT };
    const reply = await requestOnce('GET', url.href, {
      headers,
      signal: deadline.signal,
      caOption: 'NODE_EXTRA_CA_CERTS',
    });
    const metrics = reply.status === 200 ? parseMetrics(reply.text) : undefined;
    return metrics ? { name: url.host, ...metrics } : down(describeStatus(reply.status));
  } catch (error) {
    return down(oneLine(scrubber(secrets)(messageOf(error))));
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener('abort', abort);
  }
}

/** Asks all peers at once. Never rejects. */
export function probePeers(context: CommandContext, stop?: AbortSignal): Promise<PeerResult[]> {
  if (stop) setMaxListeners(0, stop);
  // The address is empty if `peers_file` cannot be read. The config check reports that.
  const addresses = context.config().monitor.peers?.filter(Boolean) ?? [];
  return Promise.all(addresses.map((address) => probePeer(context, address, stop)));
}
