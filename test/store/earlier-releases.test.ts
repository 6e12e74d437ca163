// The fixtures were made by daemons of releases 1.0 and 1.1. They are never made again.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { OneTimeCodes } from '../../src/auth/one-time-codes.ts';
import { loadConfig } from '../../src/config/load.ts';
import { readStatus } from '../../src/monitor/status.ts';
import { Store } from '../../src/store/store.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { systemClock } from '../../src/util/clock.ts';
import { ROOT } from '../support/cli.ts';
import { KEY_TEXT, makeSite, PASSWORD, writeFiles } from '../support/daemon.ts';

const fixture = (name) => join(ROOT, 'test/fixtures', name);
const HEAD = '14-fc349f83b8d3b11c6d7962533e495900';

/** As of a minute after the fixtures were made. */
function statusOf(site, time = '2026-12-21T06:15:00Z') {
  const clock = { ...systemClock, wall: () => Date.parse(time) };
  const store = new Store(join(site.dir, 'state'), clock);
  const config = loadConfig(site.file);
  const context = { config: () => config, clock, store };
  const { keys, incidents } = readStatus(context, new StoredLocks(context));
  store.close();
  return { locks: Object.fromEntries(keys.map(({ id, lock }) => [id, lock])), incidents };
}

/** The backends become this test's own. */
function connect(site) {
  writeFiles(site.dir, { 'ntfy.yml': { ...site.backends, ...site.inbox.backends('down') } });
}

async function expectToGoOn(site) {
  expect((await (await site.start()).get('backup')).json.key_part).toBe(KEY_TEXT);
  expect((await site.cli(['audit', 'verify', '--head', HEAD])).code).toBe(0);
  expect(site.record('released')).toMatchObject([{ seq: 2, client: 'curl/8.5.0' }, { key_id: 'backup' }]);
}

test('opens the state of release 1.0, with its locks, its incident and its audit log', async () => {
  const site = await makeSite();
  writeFiles(site.dir, {
    'config.yaml': readFileSync(fixture('state-v1.yaml')),
    'state/state.db': readFileSync(fixture('state-v1.db')),
  });
  connect(site);
  expect(statusOf(site)).toMatchObject({
    locks: {
      waiting: { state: 'waiting', available_at: '2026-12-28T06:14:59Z', request: { approvals: ['ana'] } },
      granted: { state: 'open', open_until: '2026-12-28T06:13:39Z' },
      denied: { state: 'denied' },
      estate: { state: 'locked', silence: { stage: 'active' } },
    },
    incidents: [{ subject: 'backend down', state: 'open', cause: 'login', blocks: ['broken'] }],
  });
  await expectToGoOn(site);
});

test('restores a backup of release 1.0, with its locks closed', async () => {
  const site = await makeSite({ files: { 'key.txt': 'another key' } });
  const restore = (input) => site.cli(['restore', fixture('backup-v1.tar.gz.age'), '--force', '--json'], { input });
  expect((await restore('wrong')).stderr).toContain('does not open with this passphrase');
  expect(JSON.parse((await restore(PASSWORD)).stdout)).toMatchObject({ host: 'keys.example.org', head: HEAD });
  connect(site);
  const { waiting, granted, denied } = statusOf(site).locks;
  expect([waiting, granted, denied.state]).toEqual([{ state: 'locked' }, { state: 'locked' }, 'denied']);
  await expectToGoOn(site);
});

const RELEASE_1_1 = {
  head: '12-157d899e240976a458e40b275eaeba92',
  time: '2026-12-24T11:26:30Z',
  usedCode: '563320',
};

const formatOf = (site) => readFileSync(join(site.dir, 'state/state.db')).readUInt32BE(60);

/** Whether the one-time code that the fixture's owner used is accepted again, within its own 30 seconds. */
async function codeWorksAgain(site) {
  const clock = { ...systemClock, wall: () => Date.parse(RELEASE_1_1.time) };
  const [config, store] = [loadConfig(site.file), new Store(join(site.dir, 'state'), clock)];
  const codes = new OneTimeCodes({ config: () => config, clock, store }, () => {});
  const attempt = { login: 'the owner', account: config.owner, code: RELEASE_1_1.usedCode, source: '192.0.2.1' };
  const accepted = await codes.require(attempt).then(
    () => true,
    () => false,
  );
  store.close();
  return accepted;
}

async function expectFreezeAndAuditLog(site) {
  const daemon = await site.start();
  expect([(await daemon.get('frozen')).status, (await daemon.get('backup')).status]).toEqual([403, 200]);
  expect((await site.cli(['audit', 'verify', '--head', RELEASE_1_1.head])).code).toBe(0);
}

test('migrates the state of release 1.1 at the first write, with its freeze, request and used code', async () => {
  const site = await makeSite();
  writeFiles(site.dir, { 'config.yaml': readFileSync(fixture('release-1.1/config.yaml')) });
  expect(await codeWorksAgain(site), 'without that state').toBe(true);
  rmSync(join(site.dir, 'state'), { recursive: true });
  writeFiles(site.dir, { 'state/state.db': readFileSync(fixture('release-1.1/state.db')) });
  expect((await site.cli(['audit', 'list'])).stdout).toContain('request_opened');
  expect(formatOf(site)).toBe(1);

  expect(statusOf(site, RELEASE_1_1.time).locks).toMatchObject({
    waiting: { state: 'waiting', request: { id: 'da6cb6cc-5888-4417-9d87-71cc1682f568', approvals: ['ana'] } },
    granted: { state: 'open' },
    denied: { state: 'denied' },
  });
  expect([formatOf(site), await codeWorksAgain(site)]).toEqual([2, false]);
  await expectFreezeAndAuditLog(site);
});

test('restores a backup of release 1.1, with its freeze, denial and used code', async () => {
  const site = await makeSite();
  const args = ['restore', fixture('release-1.1/backup.tar.gz.age'), '--force', '--json'];
  const { head, holds } = JSON.parse((await site.cli(args, { input: PASSWORD })).stdout);
  expect([head, holds.map(({ kind }) => kind)]).toEqual([RELEASE_1_1.head, ['denial', 'freeze']]);
  connect(site);
  expect([formatOf(site), await codeWorksAgain(site)]).toEqual([2, false]);
  await expectFreezeAndAuditLog(site);
});
