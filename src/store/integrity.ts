import type { Database } from './database.ts';
import { storeError, toStoreError } from './faults.ts';
import { openAsyncSqlite, readOnlyUri } from './sqlite.ts';

/** Only `exec` runs in the background, and it returns no rows, so the errors go into a table in memory. */
const CHECK = `PRAGMA busy_timeout = 1000; PRAGMA temp_store = MEMORY;
  CREATE TEMP TABLE errors AS SELECT 1 FROM pragma_integrity_check(1, 'main') WHERE integrity_check != 'ok'`;

/**
 * Reads the whole database file, and throws a StoreError if any page is damaged. It runs on a background thread with
 * its own read-only connection, so no release waits for it.
 */
export async function checkIntegrity({ file }: Database): Promise<void> {
  let sqlite: ReturnType<typeof openAsyncSqlite> | undefined;
  try {
    sqlite = openAsyncSqlite(readOnlyUri(file));
    await sqlite.exec(CHECK);
    const errors: unknown[] = await (await sqlite.prepare('SELECT * FROM temp.errors')).all();
    if (errors.length > 0) throw storeError('damaged', file);
  } catch (error) {
    throw toStoreError(file, error);
  } finally {
    sqlite?.close();
  }
}
