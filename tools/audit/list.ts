// Reads the audit log a page at a time, and formats its entries.

import type { AuditEntry, AuditRow } from '../../src/store/audit.ts';
import { type Database, text } from '../../src/store/database.ts';
import { oneLine } from '../../src/util/text.ts';

const PAGE = 500;

export interface Filter {
  key?: string[];
  event?: string[];
  release?: string;
  /** RFC 3339 with milliseconds, as entries have it. The clock may have jumped, so times need not be in order. */
  since?: string;
  until?: string;
}

/** The entries that match a filter. The database does the searching, on the text as `AuditLog` writes it. */
export class Selection {
  private readonly where: string;
  private readonly values: string[] = [];

  constructor(
    private readonly db: Database,
    { key = [], event = [], release, since, until }: Filter,
  ) {
    const bind = (sql: string, value: string): string => {
      this.values.push(value);
      return sql;
    };
    // Searching for the text first avoids parsing most entries.
    const is = (field: string) => (value: string) =>
      `${bind('instr(entry, ?)', `"${field}":${JSON.stringify(value)}`)} AND ` +
      bind(`iif(json_valid(entry), entry ->> '${field}' = ?, 1)`, value);
    const time = `substr(entry, instr(entry, '"time":"') + 8, 24)`;
    const conditions = [
      key.map(is('key_id')).join(' OR '),
      event.map(is('event')).join(' OR '),
      release && is('release_id')(release),
      since && bind(`${time} >= ?`, since),
      until && bind(`${time} < ?`, until),
    ];
    this.where = `seq > ? AND seq < ?${conditions.map((sql) => (sql ? ` AND (${sql})` : '')).join('')}`;
  }

  /** The number of the newest match below `before`, after skipping `skip` newer ones. */
  newest(before: number, skip: number): number | undefined {
    const sql = `SELECT seq FROM audit WHERE ${this.where} ORDER BY seq DESC LIMIT 1 OFFSET ${skip}`;
    return this.db.query<AuditRow>(sql, 0, before, ...this.values)[0]?.seq;
  }

  /** Oldest first. No read stays open between pages, so a slow reader does not hold up the daemon's checkpoints. */
  *pages(after: number, before: number, limit: number): Generator<AuditRow[]> {
    const sql = `SELECT seq, ${text('entry')} FROM audit WHERE ${this.where} ORDER BY seq LIMIT ?`;
    for (let from = after, left = limit; left > 0; left -= PAGE) {
      const rows = this.db.query<AuditRow>(sql, from, before, ...this.values, Math.min(PAGE, left));
      if (rows.length > 0) yield rows;
      if (rows.length < PAGE) return;
      from = rows.at(-1)?.seq ?? before;
    }
  }
}

/** JSON with control and formatting characters escaped, so that an entry cannot manipulate the terminal. */
export function asJson(value: unknown): string {
  const code = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (mark) => mark.split('').map(code).join(''));
}

/** Long fields that a terminal shows only with --wide. */
const WIDE_FIELDS = ['release_id', 'request_id', 'receipts', 'client'];
const INDENT = ' '.repeat(8);

/** With a `width`, cells that do not fit go on further lines. */
function columns(cells: string[], width = Infinity): string {
  const lines = [''];
  for (const [i, cell] of cells.entries()) {
    const line = lines.pop() ?? '';
    const padded = `${cell.padEnd([7, 20, 19, 12, 15][i] ?? 0)} `;
    if (line.length + cell.length <= width) lines.push(line + padded);
    else lines.push(line, `${INDENT}${oneLine(cell, Math.max(width - INDENT.length, 8))} `);
  }
  return lines.map((line) => line.trimEnd()).join('\n');
}

export function headingLine(width?: number): string {
  return columns(['ENTRY', 'TIME', 'EVENT', 'KEY', 'SOURCE', 'DETAILS'], width);
}

/** With a `width`, it is made to fit a terminal. */
export function asLine({ seq, time, event, key_id = '-', source = '-', ...rest }: AuditEntry, width?: number): string {
  const shown = (value: unknown): string => asJson(value).replace(/^"([\w.:/@-]+)"$/, '$1');
  const details = Object.entries(rest).filter(([name]) => !width || !WIDE_FIELDS.includes(name));
  const cells = [seq, `${time}`.replace(/\.\d+Z$/, 'Z'), event, key_id, source].map((cell) => oneLine(`${cell}`));
  return columns([...cells, ...details.map(([name, value]) => `${shown(name)}=${shown(value)}`)], width);
}
