import type { Clock } from '../util/clock.ts';
import { sha256 } from '../util/sha256.ts';
import { type Database, text } from './database.ts';

export interface AuditEvent {
  event: string;
  key_id?: string;
  release_id?: string;
  source?: string;
  [detail: string]: unknown;
}

export interface AuditEntry extends AuditEvent {
  seq: number;
  time: string;
}

export interface AuditRow {
  seq: number;
  /** An AuditEntry as JSON: the exact text that is hashed. */
  entry: string;
  hash: string;
}

interface ReleaseList {
  /** Newest first. */
  entries: AuditEntry[];
  total: number;
}

const IS_CHECK_IN = ['checkin', 'paused', 'resumed'].map((event) => `instr(entry, '"event":"${event}"')`).join(' OR ');
const IS_RELEASE = `instr(entry, '"event":"released"')`;

/** The hash of an entry. The first entry's `previous` is empty. */
export function chainHash(previous: string, entry: string): string {
  return sha256(`${previous}\n${entry}`);
}

/** A head is an entry's number and 128 bits of its hash. Through the chain, it also covers all earlier entries. */
export function formatHead({ seq, hash }: Pick<AuditRow, 'seq' | 'hash'>): string {
  return `${seq}-${hash.slice(0, 32)}`;
}

/** Entries are only ever added, and each one's hash covers the hash of the one before. */
export class AuditLog {
  /** The result of `lastReleases`, and the last entry that it covers. */
  private readonly releases = { times: new Map<string, number>(), upTo: 0 };
  /** The result of `releasesSinceCheckIn`, the check-in that it starts from, and the last entry that it covers. */
  private sinceCheckIn?: ReleaseList & { checkIn: number; upTo: number };

  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  /** Returns the new head once the entry is on disk. */
  append(event: AuditEvent): string {
    return this.db.transaction(() => {
      const [last] = this.db.query<AuditRow>(`SELECT seq, ${text('hash')} FROM audit ORDER BY seq DESC LIMIT 1`);
      const seq = Math.max(this.highest(), last?.seq ?? 0) + 1;
      const entry = JSON.stringify({ seq, time: new Date(this.clock.wall()).toISOString(), ...event });
      const hash = chainHash(last?.hash ?? '', entry);
      this.db.query('INSERT INTO audit (seq, entry, hash) VALUES (?, ?, ?)', seq, entry, hash);
      return formatHead({ seq, hash });
    });
  }

  /** The highest entry number ever used. Numbers are not reused, so deleting the last entries leaves a gap. */
  highest(): number {
    const sql = "SELECT CAST(seq AS INTEGER) AS seq FROM sqlite_sequence WHERE name = 'audit'";
    return this.db.query<{ seq: number }>(sql)[0]?.seq ?? 0;
  }

  /** When the owner last checked in, paused or resumed. */
  lastCheckIn(): string | undefined {
    const row = this.findCheckIn(0);
    const entry = row && this.db.parse<AuditEntry & { made_at?: string }>(row.entry);
    // A check-in that another host passed on says when it was made.
    return entry?.made_at ?? entry?.time;
  }

  /**
   * The newest releases since the last check-in, not counting the last `skip` check-ins, and how many there are in all.
   * While that check-in stays the same, a call reads only the entries that were added since the call before.
   */
  releasesSinceCheckIn(skip: number, limit: number): ReleaseList {
    const checkIn = this.findCheckIn(skip)?.seq ?? 0;
    const highest = this.highest();
    const last = this.sinceCheckIn;
    // The log is shorter than before if the database was replaced.
    const known = last?.checkIn === checkIn && last.upTo <= highest ? last : { upTo: checkIn, entries: [], total: 0 };
    const range = [known.upTo, highest];
    const releases = `FROM audit WHERE seq > ? AND seq <= ? AND ${IS_RELEASE}`;
    const rows = this.db.query<AuditRow>(
      `SELECT ${text('entry')} ${releases} ORDER BY seq DESC LIMIT ?`,
      ...range,
      limit,
    );
    const [{ added = 0 } = {}] = this.db.query<{ added: number }>(`SELECT count(*) AS added ${releases}`, ...range);
    const entries = [...rows.map((row) => this.db.parse<AuditEntry>(row.entry)), ...known.entries].slice(0, limit);
    this.sinceCheckIn = { checkIn, upTo: highest, entries, total: known.total + added };
    return this.sinceCheckIn;
  }

  /** When each key was last released, by its id at that time. Only the first call reads the whole log. */
  lastReleases(): Map<string, number> {
    const { times, upTo } = this.releases;
    const highest = this.highest();
    const latest = `SELECT max(seq) FROM audit WHERE seq > ? AND ${IS_RELEASE} AND json_valid(entry)
      GROUP BY json_extract(entry, '$.key_id')`;
    for (const row of this.db.query<AuditRow>(`SELECT ${text('entry')} FROM audit WHERE seq IN (${latest})`, upTo)) {
      const { key_id = '', time } = this.db.parse<AuditEntry>(row.entry);
      const ms = Date.parse(time);
      if (!Number.isNaN(ms)) times.set(key_id, ms);
    }
    this.releases.upTo = highest;
    return times;
  }

  /** Newest first. */
  recent(count: number): AuditEntry[] {
    const rows = this.db.query<AuditRow>(`SELECT ${text('entry')} FROM audit ORDER BY seq DESC LIMIT ?`, count);
    return rows.map((row) => this.db.parse<AuditEntry>(row.entry));
  }

  /** The last check-in, or the one `skip` before it. */
  private findCheckIn(skip: number): AuditRow | undefined {
    // The index is created on first use. It changes no stored value, and SQLite keeps it up to date.
    if (this.db.isWriter) this.db.query(`CREATE INDEX IF NOT EXISTS checkins ON audit (seq) WHERE ${IS_CHECK_IN}`);
    const index = this.db.isWriter ? 'INDEXED BY checkins' : '';
    const sql = `SELECT seq, ${text('entry')} FROM audit ${index} WHERE ${IS_CHECK_IN} ORDER BY seq DESC LIMIT 1 OFFSET ?`;
    return this.db.query<AuditRow>(sql, skip)[0];
  }
}
