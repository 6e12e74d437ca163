import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { CAUSES } from '../../src/monitor/findings.ts';
import { Failure } from '../../src/util/errors.ts';
import { runDrill } from '../client/connect.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';
import { commaList } from '../terminal/flags.ts';
import { progress } from '../terminal/prompt.ts';
import { table } from '../terminal/table.ts';

interface Options extends CommonOptions {
  backends?: string[];
  all?: boolean;
}

async function run(ids: string[], options: Options): Promise<void> {
  if (options.all && (ids.length > 0 || options.backends)) throw new UsageError('--all takes no keys or backends.');
  const request = { ids, backends: options.backends, all: options.all };
  const deliveries = await progress('Sending a test', () => runDrill(findConfig(options.config), request));
  const results = deliveries.map(({ backend, ms, ...one }) => ({
    backend,
    success: one.ok,
    ms,
    ...(one.ok ? { receipt: one.receipt } : { cause: one.cause, error: one.error }),
  }));
  const rows = deliveries.map((one) => [
    one.backend,
    one.ok ? 'confirmed' : 'FAILED',
    `${one.ms} ms`,
    one.ok ? one.receipt : '',
  ]);
  const failures = deliveries.flatMap((one) =>
    one.ok
      ? []
      : `${one.backend} did not confirm (${CAUSES[one.cause].words}): ${one.error}\n  ${CAUSES[one.cause].remedy}`,
  );
  report(
    options,
    { success: failures.length === 0, results },
    table(['BACKEND', 'RESULT', 'TIME', 'RECEIPT'], rows, ''),
  );
  if (failures.length > 0) throw new Failure(failures.join('\n'), { code: 'notification_failed' });
}

export function define(command: Command): void {
  describe(command, {
    summary: "Send a real alert, marked as a test, through each of a key's backends. It reads no key",
    examples: ['drill backup', 'drill --backends phone,mail'],
    config: true,
    json: true,
  })
    .argument('[ids...]', 'the keys (default: all)')
    .option('--backends <names>', 'these backends, comma-separated, whether or not anything uses them', commaList)
    .option('--all', 'every backend in use: also those for health, the owner, holders and approvers')
    .action(run);
}
