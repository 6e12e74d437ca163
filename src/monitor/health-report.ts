// The answer of the health route and of `check --json`. Most of its fields are those of the Python server.

import type { Backend } from '../config/backends-file.ts';
import type { CommandContext } from '../config/context.ts';
import type { BackendRecord, Cause, Quota } from '../store/values.ts';
import { unlessFailure } from '../util/errors.ts';
import { readSmallFile } from '../util/files.ts';
import { decodeText } from '../util/text.ts';
import { confirmationOf, failureOf } from './backend-history.ts';
import type { Inspection } from './checks/index.ts';
import { describeError, errorsIn, warningTexts } from './findings.ts';
import type { HostFacts } from './host-facts.ts';
import type { KeyState, KeyVerdict } from './verdict.ts';

export interface BackendHealth {
  type: string;
  success: boolean;
  /** What the probe showed to work. Empty if the provider has no silent probe. */
  proved: string[];
  /** What only a real message can show. */
  unproved: string[];
  /** It has confirmed a real message with its present settings. */
  confirmed: boolean;
  /** The command that sends one, until it has. */
  confirm_with?: string;
  quota?: Quota;
  cause?: Cause;
  error?: string;
}

interface Common {
  timestamp: number;
  /** Left out if every key is ready. */
  keys_not_ready?: Record<string, KeyState>;
  key_files_status: Record<string, boolean>;
  key_backends_status: Record<string, { backends: string[]; success: boolean; error?: string }>;
  backends: Record<string, BackendHealth>;
  host: HostFacts;
  warnings: string[];
}

interface Passed extends Common {
  status: 'ok';
  health_backends_notified: string[];
  dummy_content_length: number;
  keys_accessible: number;
  emergency_system_ready: true;
}

interface Failed extends Common {
  status: 'error';
  message: 'System components failed';
  details: string[];
  health_notifications: boolean;
  dummy_file_access: boolean;
  emergency_system_ready: false;
}

export type HealthReport = Passed | Failed;

/** What the check command prints. `unwatched` is advice, if nothing outside watches this host. */
export type CheckReport = HealthReport & { unwatched?: string };

interface CheckResults extends Inspection {
  records: Map<string, BackendRecord>;
  host: HostFacts;
  /** The backends that confirmed the health message. */
  notified: string[];
}

function backendHealth(backend: Backend, record: BackendRecord | undefined): BackendHealth {
  const failure = failureOf(record);
  const { proved = [], unproved = [] } = (record?.probe?.trouble ? undefined : record?.proof) ?? {};
  const confirmation = confirmationOf(record, backend);
  return { type: backend.type, success: !failure, proved, unproved, ...confirmation, quota: record?.quota, ...failure };
}

/** Covers the key's own backends, and any other backend that blocks it. */
function keyBackendsHealth({ key }: KeyVerdict, { findings }: CheckResults): Common['key_backends_status'][string] {
  const errors = errorsIn(findings).flatMap(({ subject, blocks, text }) => {
    if (subject.type !== 'backend') return [];
    return blocks.includes(key.id) || key.backends.includes(subject.name) ? [`${subject.name}: ${text}`] : [];
  });
  return { backends: key.backends, success: errors.length === 0, error: errors.join('; ') || undefined };
}

/** The number of characters in the file's trimmed text. */
function dummyLength(file: string | undefined): number {
  const bytes = file ? unlessFailure(() => readSmallFile(file)) : undefined;
  return bytes ? [...(decodeText(bytes) ?? bytes.toString()).trim()].length : 0;
}

export function healthReport({ config, clock }: CommandContext, results: CheckResults): HealthReport {
  const { findings, records, host, notified } = results;
  const { backends, files, notifications } = config();
  const verdicts = [...results.verdicts.values()];
  const byKey = <T>(value: (verdict: KeyVerdict) => T): Record<string, T> =>
    Object.fromEntries(verdicts.map((verdict) => [verdict.key.id, value(verdict)]));
  const notReady = verdicts.filter(({ state }) => state !== 'ready');
  const common: Common = {
    timestamp: clock.wall() / 1000,
    keys_not_ready:
      notReady.length > 0 ? Object.fromEntries(notReady.map(({ key, state }) => [key.id, state])) : undefined,
    key_files_status: byKey(({ fileError }) => !fileError),
    key_backends_status: byKey((verdict) => keyBackendsHealth(verdict, results)),
    backends: Object.fromEntries(
      [...backends].map(([name, backend]) => [name, backendHealth(backend, records.get(name))]),
    ),
    host,
    warnings: warningTexts(findings),
  };
  const errors = errorsIn(findings);
  if (errors.length === 0) {
    return {
      status: 'ok',
      emergency_system_ready: true,
      health_backends_notified: notified,
      dummy_content_length: dummyLength(files.dummy_file),
      keys_accessible: verdicts.filter(({ fileError }) => !fileError).length,
      ...common,
    };
  }
  return {
    status: 'error',
    emergency_system_ready: false,
    message: 'System components failed',
    details: errors.map(describeError),
    health_notifications: !notifications.health_backends.some((name) => failureOf(records.get(name))),
    dummy_file_access: !errors.some(({ subject }) => subject.type === 'dummy file'),
    ...common,
  };
}
