import type { Command } from 'commander';
import type { Config } from '../../src/config/load.ts';
import { drill } from '../../src/monitor/drill.ts';
import { CAUSES } from '../../src/monitor/problems.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import { oneLine } from '../../src/util/text.ts';
import { withContext } from '../daemon/offline.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';
import { commaList } from '../terminal/flags.ts';
import { progress } from '../terminal/prompt.ts';
import { table } from '../terminal/table.ts';

interface Options extends CommonOptions {
  backends?: string[];
  all?: boolean;
}

function chosen({ keys, backends }: Config, ids: string[], options: Options): string[] {
  if (options.all) return [...backends.keys()];
  const named = ids.map((id) => {
    const key = keys.get(id);
    if (!key) throw new Failure(`There is no key "${oneLine(id, 64)}". ${suggest(id, [...keys.keys()])}`);
    return key;
  });
  const drilled = ids.length > 0 || options.backends ? named : [...keys.values()];
  return [...new Set([...drilled.flatMap((key) => key.backends), ...(options.backends ?? [])])];
}

async function run(ids: string[], options: Options): Promise<void> {
  if (options.all && (ids.length > 0 || options.backends)) throw new UsageError('--all takes no keys or backends.');
  const deliveries = await withContext(
    options,
    (context) => {
      const names = chosen(context.config(), ids, options);
      if (names.length === 0) throw new Failure('There is no backend to drill. Name one with --backends.');
      return progress(`Sending a test to ${names.join(', ')}`, () =>
        drill(context, names, ids.join(', ') || undefined),
      );
    },
    { alsoUse: options.backends },
  );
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
  if (failures.length > 0) throw new Failure(failures.join('\n'));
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
