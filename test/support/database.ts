// Doing to a state database what other programs, and bad disks, do to it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { exec, ROOT } from './cli.ts';

export const databaseOf = (site) => join(site.dir, 'state/state.db');

// In processes of their own: libsql keeps a closed database open, and its locks belong to the process.
const OPEN = 'const db = new (require("libsql"))(process.argv[1]); db.exec(process.argv[2]);';

export async function runSql(file, sql) {
  const script = `${OPEN} db.exec("PRAGMA wal_checkpoint(TRUNCATE)")`;
  const { code, stderr } = await exec(process.execPath, ['-e', script, file, sql], { cwd: ROOT });
  if (code !== 0) throw new Error(stderr);
}

/** Holds the write lock. Resolves with a function that lets go. */
export async function lockDatabase(file) {
  const script = `${OPEN} console.log("locked"); process.stdin.resume().on("end", () => db.close())`;
  const sql = 'PRAGMA busy_timeout = 30000; BEGIN IMMEDIATE';
  const child = spawn(process.execPath, ['-e', script, file, sql], { cwd: ROOT });
  const closed = once(child, 'close');
  const unlock = () => {
    child.stdin.end();
    return closed;
  };
  onTestFinished(unlock);
  await once(child.stdout, 'data');
  return unlock;
}

/** Changes the bytes of a file in place. */
export function damage(file, change) {
  const bytes = readFileSync(file);
  change(bytes);
  writeFileSync(file, bytes);
}

/** Runs `body` with `store`, the state of a site, in a process of its own. It may write even beside a daemon. */
export async function withStore(site, body) {
  const script = `
    import { systemClock } from './dist/src/util/clock.js';
    import { Store } from './dist/src/store/store.js';
    let now;
    const store = new Store(process.argv[1], { ...systemClock, wall: () => now ?? Date.now() });
    store.db.lock.acquire = () => true;
    store.db.transaction(() => { ${body} });
    store.db.query('PRAGMA wal_checkpoint(TRUNCATE)');`;
  const args = ['--input-type=module', '-e', script, join(site.dir, 'state')];
  const { code, stdout, stderr } = await exec(process.execPath, args, { cwd: ROOT });
  if (code !== 0) throw new Error(stderr);
  return stdout.trim();
}
