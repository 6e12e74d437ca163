import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

/** Runs a command of a site that must succeed, and returns its JSON result. */
export async function json(site, args, options) {
  const { code, stdout, stderr } = await site.cli([...args, '--json'], options);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

/**
 * Every file below a folder, by its relative path. It leaves out SQLite's shared memory and an empty write-ahead log,
 * which hold no data, and which go whenever libsql gets round to closing a connection of this process.
 */
export function snapshot(dir) {
  const files = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name));
  const holdsData = (path) =>
    !path.endsWith('-shm') && !(path.endsWith('-wal') && !statSync(path, { throwIfNoEntry: false })?.size);
  return Object.fromEntries(
    paths.filter(holdsData).map((path) => [path.slice(dir.length + 1), readFileSync(path, 'latin1')]),
  );
}

/** Asks for a key with a login as `key add --json` prints it. */
export function fetchKey(daemon, { route, username, password }, query = '') {
  return daemon.request(encodeURI(route) + query, { auth: `${username}:${password}` });
}

/** Expects a command to fail with that status and cause, and to leave every file as it was. */
export async function expectRefused(site, args, code, cause, options) {
  const before = snapshot(site.dir);
  const result = await site.cli(args, options);
  expect(result, args.join(' ')).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(cause) });
  expect(snapshot(site.dir)).toEqual(before);
  return result;
}
