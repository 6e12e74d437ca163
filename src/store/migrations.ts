/** Step N takes the database from version N to N + 1. A released step is never changed. */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE audit (seq INTEGER PRIMARY KEY AUTOINCREMENT, entry TEXT NOT NULL, hash TEXT NOT NULL);
   CREATE TABLE state (kind TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (kind, name)) WITHOUT ROWID;`,
];
