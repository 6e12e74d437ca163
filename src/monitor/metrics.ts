// Formats the status in Prometheus's text format. Peers read it too: see peer-prober.ts.
import type { BackendStatus, KeyStatus, Status } from './status.ts';

export const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

type Labels = Record<string, string>;
type Value = number | boolean | undefined;
/** A sample without a value is left out. */
type Sample = [Labels, Value];

const LOCK_STATES = ['open', 'waiting', 'denied', 'locked'];
const COUNT_KINDS = ['probes', 'messages'] as const;

const seconds = (time: string | undefined): number | undefined => (time ? Date.parse(time) / 1000 : undefined);

function formatLabels(labels: Labels): string {
  const escaped = (text: string): string => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
  return pairs.length > 0 ? `{${pairs.join(',')}}` : '';
}

function gauge(name: string, help: string, samples: Sample[]): string {
  const metric = `emergency_access_${name}`;
  const lines = samples
    .filter(([, value]) => value !== undefined)
    .map(([labels, value]) => `${metric}${formatLabels(labels)} ${Number(value)}\n`);
  return `# HELP ${metric} ${help}\n# TYPE ${metric} gauge\n${lines.join('')}`;
}

function hostGauges({ ready, check, owner, incidents, warnings }: Status): string[] {
  const single = (name: string, help: string, value: Value): string => gauge(name, help, [[{}, value]]);
  const notClosed = incidents
    .filter(({ state }) => state !== 'closed')
    .map(({ subject, cause, state, chronic }): Sample => [{ subject, cause, state, chronic: `${chronic}` }, 1]);
  return [
    single('ready', 'Whether no error is known.', ready),
    single('warnings', 'The number of warnings.', warnings.length),
    single('check_timestamp_seconds', 'When the last self-check ended.', seconds(check.time)),
    single('check_stale', 'Whether the next self-check is overdue.', check.stale),
    single('checkin_due_timestamp_seconds', 'When the owner has to check in.', seconds(owner?.checkin_due)),
    gauge('incident', '1 for each incident that is not closed.', notClosed),
  ];
}

function keyGauges(keys: KeyStatus[]): string[] {
  const perKey = (name: string, help: string, value: (key: KeyStatus) => Value): string => {
    const samples = keys.map((key): Sample => [{ key: key.id }, value(key)]);
    return gauge(name, help, samples);
  };
  const locks = keys.flatMap(({ id, lock }) =>
    LOCK_STATES.map((state): Sample => [{ key: id, state }, lock && lock.state === state]),
  );
  const shares = keys.flatMap(({ id, share }): Sample[] =>
    share ? [[{ key: id, set: share.set, number: `${share.number}`, threshold: `${share.threshold}` }, 1]] : [],
  );
  return [
    perKey('key_ready', 'Whether the key is turned on and no error blocks it.', ({ ready }) => ready),
    perKey('key_frozen', 'Whether the key is frozen.', ({ frozen }) => frozen),
    perKey('key_expiry_timestamp_seconds', 'When the key expires.', ({ expires }) => seconds(expires)),
    gauge('key_lock', "1 for the state of the key's lock.", locks),
    gauge('key_share_info', '1 for each key that is known to be a share.', shares),
  ];
}

function backendGauges(backends: BackendStatus[]): string[] {
  const perBackend = (name: string, help: string, value: (backend: BackendStatus) => Value): string => {
    const samples = backends.map((backend): Sample => [{ backend: backend.name, type: backend.type }, value(backend)]);
    return gauge(`backend_${name}`, help, samples);
  };
  const ratios = backends.flatMap((backend) =>
    COUNT_KINDS.map((kind): Sample => {
      const { passed, failed } = backend[kind];
      const ratio = passed + failed > 0 ? passed / (passed + failed) : undefined;
      return [{ backend: backend.name, type: backend.type, kind }, ratio];
    }),
  );
  return [
    perBackend('up', 'Whether no error of the backend is known.', ({ state }) => state !== 'failing'),
    perBackend('confirmed', 'Whether it has confirmed a real message with its present settings.', (b) => b.confirmed),
    perBackend('proof_timestamp_seconds', 'When a probe last proved something.', (b) => seconds(b.last_proof?.time)),
    perBackend('delivery_timestamp_seconds', 'When it last confirmed a real message.', (b) => seconds(b.last_delivery)),
    perBackend('quota_remaining', 'Messages that the provider still allows.', ({ quota }) => quota?.remaining),
    perBackend('quota_limit', 'Messages that the provider allows in its period.', ({ quota }) => quota?.limit),
    gauge('backend_success_ratio', 'The fraction of probes or messages that passed in the last 30 days.', ratios),
  ];
}

export function formatMetrics(status: Status): string {
  return [...hostGauges(status), ...keyGauges(status.keys), ...backendGauges(status.backends)].join('');
}
