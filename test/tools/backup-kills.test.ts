// BACKUP_KILLS sets how often each command is killed, and CRASH_SEED where.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { readKeyFile } from '../../src/keys/file.ts';
import { folderLock } from '../../src/store/file-lock.ts';
import { scratchPath } from '../../src/store/scratch.ts';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { backUp, identityFile, leftovers, membersOf, RECIPIENT } from '../support/backup.ts';
import { cli, tempDir } from '../support/cli.ts';
import { keyConfig, makeSite, writeFiles } from '../support/daemon.ts';
import { withStore } from '../support/database.ts';

const [KILLS, SEED] = [Number(process.env.BACKUP_KILLS ?? 3), Number(process.env.CRASH_SEED ?? 1)];

/** Loaded into the command: kills it before step number KILL_AT, or else lists its steps. */
const KILLER = `
const fs = require('node:fs');
const steps = [];
for (const name of ['mkdirSync', 'writeFileSync', 'fsyncSync', 'linkSync', 'renameSync', 'rmSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (steps.push(name) - 1 === Number(process.env.KILL_AT)) process.kill(process.pid, 'SIGKILL');
    return real(...args);
  };
}
require('node:module').syncBuiltinESMExports();
process.on('exit', () => console.error(JSON.stringify(steps)));
`;

/** Runs `attempt` to its end, then kills it at its last rename and at seeded steps. */
async function killAtSteps(attempt) {
  const dir = tempDir();
  writeFiles(dir, { 'killer.cjs': KILLER });
  const NODE_OPTIONS = `--require ${JSON.stringify(join(dir, 'killer.cjs'))}`;
  const whole = await attempt({ NODE_OPTIONS });
  expect(whole.code, whole.stderr).toBe(0);
  const steps = JSON.parse(whole.stderr.trim().split('\n').at(-1));
  const size = Math.min(KILLS, steps.length);
  const [seeded] = fc.sample(fc.subarray([...steps.keys()], { minLength: size, maxLength: size }), {
    seed: SEED,
    numRuns: 1,
  });
  for (const at of new Set([steps.lastIndexOf('renameSync'), ...seeded])) {
    expect((await attempt({ NODE_OPTIONS, KILL_AT: `${at}` })).code).toBe(null);
  }
}

test('a killed backup leaves a whole archive, and no copy of anything', async () => {
  const site = await makeSite();
  await withStore(site, "store.audit.append({ event: 'checkin' })");
  const archive = await backUp(site);
  await killAtSteps(async (env) => {
    const ended = await site.cli(['backup', '--out', archive, '--to', RECIPIENT, '--force'], { env });
    expect([...(await membersOf(archive)).keys()].at(-1)).toBe('state/state.db');
    expect(leftovers(site.dir, dirname(archive)), `step ${env.KILL_AT}`).toEqual([]);
    return ended;
  });
}, 300_000);

test('a killed restore leaves the site as it was or as the backup has it, with its freeze', async () => {
  const site = await makeSite();
  const useKey = (text) => {
    site.config.keys.backup = keyConfig('backup', { file: 'keys/pinned', sha256: sha256(text) });
    site.save();
    site.write({ 'keys/pinned': text });
  };
  useKey('earlier');
  await withStore(site, "store.audit.append({ event: 'checkin' })");
  const archive = await backUp(site);
  useKey('later');
  await site.cli(['freeze', 'backup']);

  await killAtSteps(async (env) => {
    const dir = tempDir();
    cpSync(site.dir, dir, { recursive: true });
    const file = join(dir, 'config.yaml');
    const ended = await cli(['restore', archive, '--identity', identityFile(), '--config', file, '--force'], { env });
    const store = new Store(join(dir, 'state'), systemClock);
    const found = [`${readKeyFile(loadConfig(file).keys.get('backup'))}`, store.audit.recent(1)[0].event];
    expect(['later frozen', 'earlier restored'], `step ${env.KILL_AT}`).toContain(found.join(' '));
    expect([store.table('freeze').names(), leftovers(dir)]).toEqual([['backup'], []]);
    store.close();
    return ended;
  });
}, 300_000);

test('a backup clears away what a power cut has left, and not what another command is using', async () => {
  const site = await makeSite();
  await withStore(site, '');
  const state = join(site.dir, 'state');
  const [abandoned, inUse] = [scratchPath(state), scratchPath(state)];
  const copy = readFileSync(join(state, 'state.db'));
  writeFiles(abandoned, { 'state.db': copy, 'daemon.lock': '' });
  writeFiles(state, { '.copy-Ab3xY9/state.db': copy });
  mkdirSync(inUse);
  const lock = folderLock(inUse);
  lock.acquire();
  await backUp(site);
  lock.release();
  expect(leftovers(state).map((name) => join(state, name))).toEqual([inUse, join(inUse, 'daemon.lock')]);
});
