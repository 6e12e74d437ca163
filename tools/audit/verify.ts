// Finds the first entry of the audit log that was tampered with.

import { type AuditRow, chainHash, formatHead } from '../../src/store/audit.ts';
import { text } from '../../src/store/database.ts';
import type { Store } from '../../src/store/store.ts';
import { UsageError } from '../terminal/command.ts';

const PAGE = `SELECT seq, ${text('entry')}, ${text('hash')} FROM audit WHERE seq > ? ORDER BY seq LIMIT 500`;

export interface ChainProblem {
  /** `rewritten`: the chain is intact, but does not match a head that was given. */
  kind: 'changed' | 'removed' | 'reordered' | 'rewritten';
  seq: number;
  message: string;
}

export interface Verification {
  /** How many entries are intact, counted from the first. */
  entries: number;
  /** The head of the last intact entry. */
  head?: string;
  problem?: ChainProblem;
}

/** Parses a head as an alert shows it, with or without its label. */
export function parseHead(given: string): string {
  const [, head] = /^(?:[a-z ]+:)?\s*([1-9]\d{0,14}-[0-9a-f]{32})$/.exec(given.trim().toLowerCase()) ?? [];
  if (head) return head;
  throw new UsageError('--head must be the "Record" line of an alert: a number, a hyphen and 32 hex digits.');
}

const seqOf = (head: string): number => Number.parseInt(head, 10);
const entryPrefix = (seq: number): string => `{"seq":${seq},`;

function removed(seq: number, last = seq): ChainProblem {
  return {
    kind: 'removed',
    seq,
    message: last > seq ? `Entries ${seq} to ${last} were removed.` : `Entry ${seq} was removed.`,
  };
}

/** Each entry contains its own number, so a moved entry can be told from an edited one. */
function diagnose({ db }: Store, seq: number, row: AuditRow): ChainProblem {
  const places = (n: number): number[] =>
    db
      .query<AuditRow>(
        'SELECT seq FROM audit WHERE substr(entry, 1, ?) = ? LIMIT 2',
        entryPrefix(n).length,
        entryPrefix(n),
      )
      .map((found) => found.seq);
  if (row.seq >= seq && !(row.seq === seq && row.entry.startsWith(entryPrefix(seq)))) {
    const [place] = places(seq);
    if (place) return { kind: 'reordered', seq, message: `Entry ${seq} was reordered: it is now in place ${place}.` };
    const claimed = Number(/^{"seq":(\d+),/.exec(row.entry)?.[1]);
    if (row.seq > seq) return removed(seq, Math.max(row.seq, claimed || 0) - 1);
    if (claimed > seq && places(claimed).length === 1) return removed(seq, claimed - 1);
  }
  return { kind: 'changed', seq: row.seq, message: `Entry ${row.seq} was changed.` };
}

/** Checks the hash chain, and that it contains each of `heads`. Throws StoreError if the database cannot be read. */
export function verifyAuditLog(store: Store, heads: string[] = []): Verification {
  const uncheckedHeads = heads.toSorted((a, b) => seqOf(b) - seqOf(a));
  // Read first, since the daemon may add entries meanwhile.
  const end = Math.max(store.audit.highest(), ...heads.map(seqOf));
  let last = { seq: 0, hash: '' };
  let lastMatch = 0;
  const result = (problem?: ChainProblem): Verification => ({
    entries: last.seq,
    head: last.seq > 0 ? formatHead(last) : undefined,
    problem,
  });

  let rows = store.db.query<AuditRow>(PAGE, -Number.MAX_VALUE);
  for (; rows.length > 0; rows = store.db.query<AuditRow>(PAGE, last.seq)) {
    for (const row of rows) {
      const seq = last.seq + 1;
      const intact =
        row.seq === seq && row.entry?.startsWith(entryPrefix(seq)) && row.hash === chainHash(last.hash, row.entry);
      if (!intact) return result(diagnose(store, seq, { ...row, entry: `${row.entry}` }));
      while (uncheckedHeads.length > 0 && seqOf(uncheckedHeads.at(-1) ?? '') === seq) {
        const head = uncheckedHeads.pop();
        if (head !== formatHead(row)) {
          const where = lastMatch + 1 < seq ? `somewhere in entries ${lastMatch + 1} to ${seq}` : `at entry ${seq}`;
          const message = `The audit log was rewritten ${where}: entry ${seq} is now ${formatHead(row)}, not ${head}.`;
          return result({ kind: 'rewritten', seq, message });
        }
        lastMatch = seq;
      }
      last = row;
    }
  }
  return result(last.seq < end ? removed(last.seq + 1, end) : undefined);
}
