// The fixtures are the state and the backup of one daemon of release 1.0. They are never made again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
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
function statusOf(site) {
  const clock = { ...systemClock, wall: () => Date.parse('2026-12-21T06:15:00Z') };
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

test('opens a state of format 1, with its locks, its incident and its record', async () => {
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

test('restores a backup of format 1, with its locks closed', async () => {
  const site = await makeSite({ files: { 'key.txt': 'another key' } });
  const restore = (input) => site.cli(['restore', fixture('backup-v1.tar.gz.age'), '--force', '--json'], { input });
  expect((await restore('wrong')).stderr).toContain('does not open with this passphrase');
  expect(JSON.parse((await restore(PASSWORD)).stdout)).toMatchObject({ host: 'keys.example.org', head: HEAD });
  connect(site);
  const { waiting, granted, denied } = statusOf(site).locks;
  expect([waiting, granted, denied.state]).toEqual([{ state: 'locked' }, { state: 'locked' }, 'denied']);
  await expectToGoOn(site);
});
