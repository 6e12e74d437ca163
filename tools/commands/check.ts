import type { Command } from 'commander';
import type { CommandContext } from '../../src/config/context.ts';
import { BackendHistory } from '../../src/monitor/backend-history.ts';
import { BackendProber } from '../../src/monitor/backend-prober.ts';
import { HealthCheck, type HealthReport } from '../../src/monitor/health-check.ts';
import { Notifier } from '../../src/notify/notifier.ts';
import { Failure } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { withContext } from '../daemon/offline.ts';
import { type CommonOptions, describe, report } from '../terminal/command.ts';
import { progress } from '../terminal/prompt.ts';
import { table } from '../terminal/table.ts';

async function run(context: CommandContext): Promise<HealthReport> {
  const notifier = new Notifier(context);
  // This shell may lack the daemon's credentials or proxy, so what it finds is not recorded.
  const history = new BackendHistory(context, { scratch: true });
  try {
    return await new HealthCheck(context, notifier, history, new BackendProber(context, notifier, history)).check({
      greet: false,
    });
  } finally {
    await notifier.close();
  }
}

function format(health: HealthReport): string {
  const word = (ok: boolean | undefined): string => (ok ? 'ok' : 'FAILED');
  const keys = Object.entries(health.key_backends_status).map(([id, { backends, success }]) => [
    id,
    word(health.key_files_status[id]),
    `${word(success)} (${backends.join(', ')})`,
  ]);
  const backends = Object.entries(health.backends).map(([name, { type, success, proved, unproved }]) => [
    name,
    type,
    success && proved.length === 0 ? 'unverified' : word(success),
    proved.join(', '),
    unproved.join(', '),
  ]);
  return [
    table(['KEY', 'FILE', 'BACKENDS'], keys, 'No keys.'),
    table(['BACKEND', 'TYPE', 'RESULT', 'PROVED', 'NOT PROVED'], backends, 'No backends.'),
    health.warnings.map((warning) => `Warning: ${oneLine(warning, 600)}`).join('\n'),
    health.status === 'ok' && 'Ready. To prove what a silent probe cannot, run: emergency-access drill',
  ]
    .filter(Boolean)
    .join('\n\n');
}

async function check(options: CommonOptions): Promise<void> {
  const health = await progress('Probing the backends', () => withContext(options, run));
  report(options, health, format(health));
  if (health.status === 'ok') return;
  throw new Failure(['Not ready:', ...health.details.map((detail) => `  ${oneLine(detail, 600)}`)].join('\n'));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Run the health check: read the files, try the database and probe every backend. It sends no message',
    examples: ['check', 'check --json'],
    config: true,
    json: true,
  }).action(check);
}
