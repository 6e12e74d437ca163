// The status in Prometheus's text format.
import type { BackendStatus, Status } from './status.ts';

export const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** One without a value is left out. */
type Sample = [labels: Record<string, string>, value: number | boolean | undefined];

const LOCK_STATES = ['open', 'waiting', 'denied', 'locked'];
const KINDS = ['probes', 'messages'] as const;

const seconds = (time: string | undefined): number | undefined => (time ? Date.parse(time) / 1000 : undefined);

function gauge(name: string, help: string, samples: Sample[]): string {
  const full = `emergency_access_${name}`;
  const quote = (text: string): string => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const lines = samples.flatMap(([labels, value]) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}=${quote(text)}`);
    return value === undefined ? [] : `${full}${pairs.length > 0 ? `{${pairs}}` : ''} ${Number(value)}\n`;
  });
  return `# HELP ${full} ${help}\n# TYPE ${full} gauge\n${lines.join('')}`;
}

export function formatMetrics({ ready, check, keys, owner, backends, incidents, warnings }: Status): string {
  const one = (value: Sample[1]): Sample[] => [[{}, value]];
  const each = (value: (backend: BackendStatus) => Sample[1]): Sample[] =>
    backends.map((backend) => [{ backend: backend.name, type: backend.type }, value(backend)]);
  const keysReady = keys.map(({ id, ready }): Sample => [{ key: id }, ready]);
  const expiries = keys.map(({ id, expires }): Sample => [{ key: id }, seconds(expires)]);
  const locks = keys.flatMap(({ id, lock }) =>
    LOCK_STATES.map((state): Sample => [{ key: id, state }, lock && lock.state === state]),
  );
  const ratios = backends.flatMap((backend) =>
    KINDS.map((kind): Sample => {
      const { passed, failed } = backend[kind];
      return [
        { backend: backend.name, type: backend.type, kind },
        passed + failed ? passed / (passed + failed) : undefined,
      ];
    }),
  );
  const current = incidents
    .filter(({ state }) => state !== 'closed')
    .map(({ subject, cause, state, chronic }): Sample => [{ subject, cause, state, chronic: `${chronic}` }, 1]);
  const up = each(({ state }) => state !== 'failing');
  const proofs = each(({ last_proof }) => seconds(last_proof?.time));
  const deliveries = each(({ last_delivery }) => seconds(last_delivery));
  const [remaining, limits] = [each(({ quota }) => quota?.remaining), each(({ quota }) => quota?.limit)];
  return [
    gauge('ready', 'Whether no fault is known.', one(ready)),
    gauge('warnings', 'The number of warnings.', one(warnings.length)),
    gauge('check_timestamp_seconds', 'When the last self-check ended.', one(seconds(check.time))),
    gauge('check_stale', 'Whether the next self-check is overdue.', one(check.stale)),
    gauge('key_ready', 'Whether the key is in force and no fault blocks it.', keysReady),
    gauge(
      'key_frozen',
      'Whether the key is frozen.',
      keys.map(({ id, frozen }): Sample => [{ key: id }, frozen]),
    ),
    gauge('key_lock', "1 for the state of the key's lock.", locks),
    gauge('key_expiry_timestamp_seconds', 'When the key expires.', expiries),
    gauge('checkin_due_timestamp_seconds', 'When the owner has to check in.', one(seconds(owner?.checkin_due))),
    gauge('backend_up', 'Whether no fault of the backend is known.', up),
    gauge(
      'backend_confirmed',
      'Whether it has confirmed a real message with its present settings.',
      each(({ confirmed }) => confirmed),
    ),
    gauge('backend_proof_timestamp_seconds', 'When a silent probe last proved something.', proofs),
    gauge('backend_delivery_timestamp_seconds', 'When it last confirmed a real message.', deliveries),
    gauge('backend_success_ratio', 'The share of probes or messages that passed in 30 days.', ratios),
    gauge('backend_quota_remaining', 'Messages that the provider still allows.', remaining),
    gauge('backend_quota_limit', 'Messages that the provider allows in its period.', limits),
    gauge('incident', '1 for each incident that is not closed.', current),
  ].join('');
}
