// The migration to format 2, against builds of the earlier releases. Needs strace, and this repository's history.
import { copyFileSync, cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, exec, MAIN, ROOT, tempDir } from '../support/cli.ts';
import { makeSite } from '../support/daemon.ts';
import { databaseOf } from '../support/database.ts';
import { run } from './support/servers.ts';

const FIXTURES = join(ROOT, 'test/fixtures');
const RELEASES = [
  { version: '1.0', commit: '5b65a40', state: 'state-v1.db' },
  { version: '1.1', commit: '0fccb0f', state: 'release-1.1/state.db' },
];

async function siteWithState(state) {
  const site = await makeSite();
  mkdirSync(join(site.dir, 'state'), { mode: 0o700 });
  copyFileSync(join(FIXTURES, state), databaseOf(site));
  return site;
}

/** Every row of the database, and its format. */
async function dump(dir) {
  const script = `const db = new (require('libsql'))(process.argv[1]);
    const all = (sql) => db.prepare(sql).all();
    console.log(JSON.stringify([all('PRAGMA user_version')[0].user_version, all('SELECT * FROM audit'), all('SELECT * FROM state')]))`;
  const [format, ...rows] = JSON.parse(
    (await run(process.execPath, ['-e', script, join(dir, 'state/state.db')], { cwd: ROOT })).stdout,
  );
  return { format, rows };
}

test.each(RELEASES)(
  'a kill at any write of the migration loses nothing of release $version',
  async ({ state }) => {
    const site = await siteWithState(state);
    const { rows } = await dump(site.dir);
    const formats = new Set();
    for (const call of ['pwrite64', 'fsync', 'ftruncate']) {
      for (let n = 1, killed = true; killed && n < 100; n++) {
        const dir = tempDir();
        cpSync(site.dir, dir, { recursive: true });
        // Without a daemon, `status` migrates the database and changes no row.
        const status = ['status', '--json', '--config', join(dir, 'config.yaml')];
        const kill = ['-o', '/dev/null', '-e', `trace=${call}`, '-e', `inject=${call}:signal=KILL:when=${n}`];
        killed = (await exec('strace', [...kill, process.execPath, MAIN, ...status])).stdout === '';
        const copy = tempDir();
        cpSync(dir, copy, { recursive: true });
        if (killed) formats.add((await dump(copy)).format);
        await cli(status);
        expect(await dump(dir), `${call} ${n}`).toEqual({ format: 2, rows });
      }
    }
    expect([...formats].sort()).toEqual([1, 2]);
  },
  600_000,
);

test.each(RELEASES)(
  'release $version refuses format 2, and releases nothing',
  async ({ commit, state }) => {
    const source = tempDir();
    await run('sh', ['-c', 'git archive "$0" | tar -x -C "$1"', commit, source], { cwd: ROOT });
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    await run('sh', [join(source, 'tools/build.sh')]);
    const command = [process.execPath, join(source, 'dist/tools/main.js')];

    const site = await siteWithState(state);
    const before = await site.start({ command });
    expect((await before.get('backup')).status).toBe(200);
    await before.stop();

    expect((await site.cli(['freeze', 'backup'])).code).toBe(0);
    const after = await site.start({ command });
    expect(await after.get('backup')).toMatchObject({ status: 503, json: { code: 'audit_failed' } });
    await expect.poll(() => after.output, { timeout: 30_000 }).toContain('has format 2, from a newer emergency-access');
  },
  600_000,
);
