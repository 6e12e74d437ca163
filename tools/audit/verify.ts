// Finding the first place where the record is not as it was written.

import { type AuditRow, chainHash, formatHead } from '../../src/store/audit.ts';
import { text } from '../../src/store/database.ts';
import type { Store } from '../../src/store/store.ts';
import { UsageError } from '../terminal/command.ts';

const PAGE = `SELECT seq, ${text('entry')}, ${text('hash')} FROM audit WHERE seq > ? ORDER BY seq LIMIT 500`;

export interface Break {
  /** `rewritten`: the chain is whole, but it is not the one that a given head came from. */
  kind: 'changed' | 'removed' | 'reordered' | 'rewritten';
  seq: number;
  message: string;
}

export interface Verdict {
  /** How many entries are whole, from the first on. */
  entries: number;
  /** Of the last of those. */
  head?: string;
  problem?: Break;
}

/** Takes a head as an alert shows it. */
export function parseHead(given: string): string {
  const [, head] = /^(?:record:)?\s*([1-9]\d{0,14}-[0-9a-f]{32})$/.exec(given.trim().toLowerCase()) ?? [];
  if (head) return head;
  throw new UsageError('--head must be the "Record" line of an alert: a number, a hyphen and 32 hex digits.');
}

const seqOf = (head: string): number => Number.parseInt(head, 10);
const opening = (seq: number): string => `{"seq":${seq},`;

function removed(seq: number, last = seq): Break {
  return {
    kind: 'removed',
    seq,
    message: last > seq ? `Entries ${seq} to ${last} were removed.` : `Entry ${seq} was removed.`,
  };
}

/** Each entry holds its own number, which tells one that was moved from one that was edited. */
function diagnose({ db }: Store, seq: number, row: AuditRow): Break {
  const places = (n: number): number[] =>
    db
      .query<AuditRow>('SELECT seq FROM audit WHERE substr(entry, 1, ?) = ? LIMIT 2', opening(n).length, opening(n))
      .map((found) => found.seq);
  if (row.seq >= seq && !(row.seq === seq && row.entry.startsWith(opening(seq)))) {
    const [place] = places(seq);
    if (place) return { kind: 'reordered', seq, message: `Entry ${seq} was reordered: it is now in place ${place}.` };
    const claimed = Number(/^{"seq":(\d+),/.exec(row.entry)?.[1]);
    if (row.seq > seq) return removed(seq, Math.max(row.seq, claimed || 0) - 1);
    if (claimed > seq && places(claimed).length === 1) return removed(seq, claimed - 1);
  }
  return { kind: 'changed', seq: row.seq, message: `Entry ${row.seq} was changed.` };
}

/** Also throws StoreError, for a database that cannot be read. */
export function verifyRecord(store: Store, heads: string[] = []): Verdict {
  const witnessed = heads.toSorted((a, b) => seqOf(b) - seqOf(a));
  // Read first, since the daemon may add entries meanwhile.
  const end = Math.max(store.audit.highest(), ...heads.map(seqOf));
  let last = { seq: 0, hash: '' };
  let trusted = 0;
  const verdict = (problem?: Break): Verdict => ({
    entries: last.seq,
    head: last.seq > 0 ? formatHead(last) : undefined,
    problem,
  });

  let rows = store.db.query<AuditRow>(PAGE, -Number.MAX_VALUE);
  for (; rows.length > 0; rows = store.db.query<AuditRow>(PAGE, last.seq)) {
    for (const row of rows) {
      const seq = last.seq + 1;
      const whole =
        row.seq === seq && row.entry?.startsWith(opening(seq)) && row.hash === chainHash(last.hash, row.entry);
      if (!whole) return verdict(diagnose(store, seq, { ...row, entry: `${row.entry}` }));
      while (witnessed.length > 0 && seqOf(witnessed.at(-1) ?? '') === seq) {
        const head = witnessed.pop();
        if (head !== formatHead(row)) {
          const where = trusted + 1 < seq ? `somewhere in entries ${trusted + 1} to ${seq}` : `at entry ${seq}`;
          const message = `The record was rewritten ${where}: entry ${seq} is now ${formatHead(row)}, not ${head}.`;
          return verdict({ kind: 'rewritten', seq, message });
        }
        trusted = seq;
      }
      last = row;
    }
  }
  return verdict(last.seq < end ? removed(last.seq + 1, end) : undefined);
}
