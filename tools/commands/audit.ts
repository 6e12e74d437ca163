import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { AuditEntry, AuditRow } from '../../src/store/audit.ts';
import { checkIntegrity } from '../../src/store/integrity.ts';
import type { Store } from '../../src/store/store.ts';
import { Failure } from '../../src/util/errors.ts';
import { parseDuration, parseTime, whyNoDuration, whyNoTime } from '../../src/util/time.ts';
import { asJson, asLine, type Filter, headingLine, Selection } from '../audit/list.ts';
import { parseHead, verifyAuditLog } from '../audit/verify.ts';
import { withContext } from '../client/state.ts';
import { type CommonOptions, describe, exitWhenUnread, report, UsageError } from '../terminal/command.ts';
import { commaList, repeated } from '../terminal/flags.ts';

const SCREENFUL = 50;
const FOLLOW_MS = 500;

interface ListOptions extends CommonOptions, Filter {
  limit?: number;
  after?: number;
  before?: number;
  follow?: boolean;
  wide?: boolean;
}

const wholeNumber =
  (flag: string) =>
  (value: string): number => {
    if (/^\d{1,15}$/.test(value)) return Number(value);
    throw new UsageError(`${flag} must be a whole number.`);
  };

const pointInTime =
  (flag: string) =>
  (value: string): string => {
    const ms = parseTime(value) ?? Date.now() - (parseDuration(value.replace(/\sago\s*$/i, '')) ?? Number.NaN);
    if (!Number.isNaN(ms)) return new Date(ms).toISOString();
    const cause = whyNoDuration(value) ?? whyNoTime(value) ?? '';
    throw new UsageError(
      `${flag} must be a date such as 2031-01-31, a time such as 2031-01-31T12:00Z, or an age such as 7d. ${cause}`.trim(),
    );
  };

function show({ seq, entry }: AuditRow, json: boolean | undefined, width: number | undefined): string {
  try {
    const parsed = JSON.parse(entry) as AuditEntry;
    return `${json ? asJson(parsed) : asLine(parsed, width)}\n`;
  } catch {
    console.error(`Entry ${seq} cannot be read. Run: emergency-access audit verify`);
    process.exitCode = 1;
    return '';
  }
}

async function list({ db }: Store, options: ListOptions): Promise<void> {
  const { json, follow, before = Number.MAX_SAFE_INTEGER } = options;
  const limit = options.limit ?? (process.stdout.isTTY && !json ? SCREENFUL : Infinity);
  const selection = new Selection(db, options);
  const width = process.stdout.isTTY && !options.wide ? process.stdout.columns || 80 : undefined;
  exitWhenUnread();
  let heading = json ? '' : `${headingLine(width)}\n`;
  /** Returns the last entry's number. */
  const print = async (after: number, end: number, most: number): Promise<number> => {
    let last = after;
    for (const rows of selection.pages(after, end, most)) {
      if (!process.stdout.write(heading + rows.map((row) => show(row, json, width)).join('')))
        await once(process.stdout, 'drain');
      heading = '';
      last = rows.at(-1)?.seq ?? last;
    }
    return last;
  };
  const nextSeq = (): number =>
    (db.query<{ seq: number | null }>('SELECT max(seq) AS seq FROM audit')[0]?.seq ?? 0) + 1;

  while (follow && !db.exists()) await sleep(FOLLOW_MS);
  if (!db.exists()) return console.error(`There is no audit log yet: ${db.file} does not exist.`);
  let end = Math.min(before, nextSeq());
  const older = options.after === undefined && limit < Infinity ? selection.newest(end, limit) : undefined;
  const last = await print(options.after ?? older ?? 0, end, follow ? Infinity : limit);
  if (older) console.error(`There are older entries: add --before ${older + 1}, or a higher --limit.`);
  else if (!follow && limit < Infinity && (selection.newest(end, 0) ?? 0) > last) {
    console.error(`There are newer entries: continue with --after ${last}.`);
  } else if (heading && !follow) console.error('No entry matches.');
  while (follow) {
    await sleep(FOLLOW_MS);
    const from = Math.max(end - 1, last);
    end = nextSeq();
    await print(from, end, Infinity);
  }
}

async function verify(store: Store, options: CommonOptions, heads: string[]): Promise<void> {
  if (!store.db.exists())
    throw new Failure(`There is no audit log to verify: ${store.db.file} does not exist.`, { code: 'not_found' });
  const { entries, head, problem } = verifyAuditLog(store, heads);
  if (!problem) await checkIntegrity(store.db);
  const advice =
    heads.length > 0
      ? 'It contains each head that you gave.'
      : "To check it against an alert, give that alert's Record line to --head.";
  const text = `The audit log is intact. Entries: ${entries}.${head ? ` Head: ${head}. ${advice}` : ''}`;
  if (options.json || !problem) report(options, { intact: !problem, entries, head, problem }, text);
  if (problem) throw new Failure(problem.message, { code: 'verification_failed' });
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Read the audit log, or check it for tampering',
    examples: ['audit list', 'audit verify'],
  });
  describe(command.command('list'), {
    summary: 'Print the audit log, oldest first. With --json, as JSON Lines',
    examples: ['audit list --event released --since 30d', 'audit list --follow --limit 10'],
    config: true,
    json: true,
  })
    .option('--key <ids>', 'only these keys (comma-separated)', commaList)
    .option('--event <events>', 'only these events (comma-separated)', commaList)
    .option('--release <id>', 'only the release that an alert names')
    .option('--since <time>', 'from this date, time or age (such as 7d) on', pointInTime('--since'))
    .option('--until <time>', 'before this date, time or age', pointInTime('--until'))
    .option(
      '-n, --limit <count>',
      `only this many of the newest entries (default: all, or ${SCREENFUL} on a terminal)`,
      wholeNumber('--limit'),
    )
    .option('--wide', 'print one line per entry even on a terminal, with ids, receipts and client')
    .option('--before <entry>', 'only below this entry number', wholeNumber('--before'))
    .option('--after <entry>', 'only above this entry number; --limit then takes the oldest', wholeNumber('--after'))
    .addOption(command.createOption('-f, --follow', 'keep printing new entries').conflicts(['before', 'until']))
    .action((options: ListOptions) => withContext(options, ({ store }) => list(store, options)));
  describe(command.command('verify'), {
    summary: 'Check the hash chain, and name the first entry that was changed, removed or reordered',
    examples: ['audit verify --head 41-5d41402abc4b2a76b9719d911017c592'],
    config: true,
    json: true,
  })
    .option(
      '--head <head>',
      'the Record line of an alert, which the audit log must still contain (repeatable)',
      repeated,
    )
    .action((options: CommonOptions & { head?: string[] }) => {
      const heads = (options.head ?? []).map(parseHead);
      return withContext(options, ({ store }) => verify(store, options, heads));
    });
}
