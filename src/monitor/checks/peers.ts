// Findings about other hosts. None is an error, so two hosts that watch each other cannot keep each other failing.
import type { Config } from '../../config/load.ts';
import { DAY } from '../../util/time.ts';
import type { WarningFinding } from '../findings.ts';
import type { PeerResult } from '../peer-prober.ts';
import type { KeyVerdict, ShareInfo } from '../verdict.ts';

type Warning = Omit<WarningFinding, 'severity'>;

/** One answer can name thousands of sets, and following that many warnings would hold up the daemon for seconds. */
const MAX_SETS_OF_PEERS = 20;

function peerWarnings({ name, state, error }: PeerResult): Warning[] {
  if (state === 'ready') return [];
  const words = state === 'down' ? 'down' : 'not ready';
  const text = `peer ${name} is ${words}: ${error ?? 'run "emergency-access status" on it to see why'}`;
  return [{ subject: { type: 'peer', name }, id: `peer ${name} ${state}`, title: `Peer ${words}: ${name}`, text }];
}

/** Looks at the sets that this host is meant to hold a share of. A host without shares looks at those of its peers. */
function shareWarnings(verdicts: KeyVerdict[], peers: PeerResult[]): Warning[] {
  const inUse = verdicts.filter(({ state }) => state !== 'disabled' && state !== 'expired');
  const own: ShareInfo[] = inUse.flatMap(({ key }) => key.share ?? []);
  const ofPeers = peers.flatMap(({ shares }) => shares);
  const available = [
    ...verdicts.flatMap(({ state, share }) => (state === 'ready' && share ? [share] : [])),
    ...ofPeers,
  ];
  const thresholds = new Map((own.length > 0 ? own : ofPeers).map(({ set, threshold }) => [set, threshold]));
  const sets = own.length > 0 ? [...thresholds] : [...thresholds].slice(0, MAX_SETS_OF_PEERS);

  return sets.flatMap(([set, threshold]): Warning[] => {
    const numbers = [...new Set(available.filter((share) => share.set === set).map(({ number }) => number))];
    if (numbers.length >= threshold) return [];
    const held = numbers.length === 0 ? 'none' : `only share ${numbers.join(' and share ')}`;
    const text = `not enough shares of set ${set}: the secret needs ${threshold} different ones, and this host and its peers can release ${held}`;
    const message = `There are ${text}. Run "emergency-access key list" on each host: each should be ready, and hold a different share from the same split (the same set, and another number).`;
    return [
      { subject: { type: 'share set', name: set }, id: `shares ${set}`, title: 'Not enough shares', text, message },
    ];
  });
}

export function peerFindings({ monitor }: Config, verdicts: KeyVerdict[], peers: PeerResult[]): WarningFinding[] {
  if (peers.length === 0) return [];
  // A warning is sent by the second check that finds it, so that a peer's reboot sends none.
  const delay = Math.min(monitor.interval, monitor.failing_interval);
  const warnings = [...peers.flatMap(peerWarnings), ...shareWarnings(verdicts, peers)];
  return warnings.map((warning) => ({ ...warning, severity: 'warning', delay, remindEvery: DAY }));
}
