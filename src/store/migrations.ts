/**
 * Step N takes the database from format N to N + 1. A released step is never changed. A read-only connection does not
 * migrate, so a step that changes the tables also needs a way for readers to handle the format before it.
 */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE audit (seq INTEGER PRIMARY KEY AUTOINCREMENT, entry TEXT NOT NULL, hash TEXT NOT NULL);
   CREATE TABLE state (kind TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (kind, name)) WITHOUT ROWID;`,
  // Format 2 has the same tables. Releases 1.0 and 1.1 would ignore stored values that keep a key locked, such as
  // freezes, so the new number makes them refuse the file.
  '',
];
