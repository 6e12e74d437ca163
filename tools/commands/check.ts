import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import type { CheckReport } from '../../src/monitor/health-report.ts';
import { isOff } from '../../src/monitor/verdict.ts';
import { Failure } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { runCheck } from '../client/connect.ts';
import { type CommonOptions, describe, report } from '../terminal/command.ts';
import { progress } from '../terminal/prompt.ts';
import { table } from '../terminal/table.ts';
import { unconfirmed } from '../terminal/unconfirmed.ts';

function format(health: CheckReport): string {
  const word = (ok: boolean | undefined): string => (ok ? 'ok' : 'FAILED');
  const states = new Map(Object.entries(health.keys_not_ready ?? {}));
  const keys = Object.entries(health.key_backends_status).map(([id, { backends, success }]) => {
    const state = states.get(id) ?? 'ready';
    if (isOff({ state })) return [id, state, '-', '-'];
    return [id, state, word(health.key_files_status[id]), `${word(success)} (${backends.join(', ')})`];
  });
  const backends = Object.entries(health.backends).map(([name, { type, success, proved, unproved }]) => [
    name,
    type,
    success && proved.length === 0 ? 'unverified' : word(success),
    proved.join(', '),
    unproved.join(', '),
  ]);
  return [
    table(['KEY', 'STATE', 'FILE', 'BACKENDS'], keys, 'No keys.'),
    table(['BACKEND', 'TYPE', 'RESULT', 'PROVED', 'NOT PROVED'], backends, 'No backends.'),
    unconfirmed(Object.entries(health.backends)).join('\n'),
    health.warnings.map((warning) => `Warning: ${oneLine(warning, 600)}`).join('\n'),
    health.unwatched,
    health.status === 'ok' && 'Ready. To prove that messages arrive too, run: emergency-access drill',
  ]
    .filter(Boolean)
    .join('\n\n');
}

async function check(options: CommonOptions): Promise<void> {
  const health = await progress('Probing the backends', () => runCheck(findConfig(options.config)));
  report(options, health, format(health));
  if (health.status === 'ok') return;
  throw new Failure(['Not ready:', ...health.details.map((detail) => `  ${oneLine(detail, 600)}`)].join('\n'), {
    code: 'not_ready',
  });
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Check the files and the database, and probe every backend, without sending a message',
    examples: ['check', 'check --json'],
    config: true,
    json: true,
  }).action(check);
}
