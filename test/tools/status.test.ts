import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, HASH, keyConfig, makeSite, serveSite } from '../support/daemon.ts';
import { withStore } from '../support/database.ts';

const read = async (site) => JSON.parse((await site.cli(['status', '--json'])).stdout);

test('shows backends as unverified before the daemon has run', async () => {
  const site = await makeSite();
  const { code, stdout } = await site.cli(['status']);
  expect([code, site.inbox.messages]).toEqual([0, []]);
  expect(stdout).toMatch(/Last self-check: never\.\n.*probably not running/);
  expect(stdout).toMatch(/^a +ntfy +unverified +never +never/m);
});

test('shows readiness, locks, the owner, backends and incidents, with the daemon running or not', async () => {
  const keys = {
    backup: keyConfig('backup', { backends: ['a'] }),
    stuck: keyConfig('stuck'),
    off: keyConfig('off', { disabled: true }),
    estate: keyConfig('estate', { backends: ['a'], unlock: [{ wait: '7d' }, { silence: '60d' }] }),
  };
  const { site, daemon, inbox } = await serveSite({
    config: { keys, owner: { password_hash: HASH, backends: ['a'] } },
  });
  inbox.modes.b = 401;
  await daemon.get('stuck');
  await daemon.get('estate');
  await withStore(site, "store.audit.append({ event: 'checkin', by: 'command' })");
  await eventually(async () => expect((await read(site)).check).toMatchObject({ passed: false, stale: false }));
  await daemon.stop();

  const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
  expect(await read(site)).toMatchObject({
    ready: false,
    check: { time, stale: true },
    keys: [
      { id: 'backup', ready: true, releasable: true, reasons: [] },
      { id: 'stuck', ready: false, releasable: false, reasons: ['backend b (login refused): HTTP 401: refused'] },
      { id: 'off', ready: false, reasons: ['it is disabled'] },
      { id: 'estate', ready: true, releasable: false, lock: { state: 'waiting', available_at: time } },
    ],
    owner: { stage: 'active', checkin_due: time, last_checkin: time },
    backends: [
      { name: 'a', state: 'ok', success_rate: 1, last_proof: { time }, last_delivery: time, quota: { limit: 250 } },
      { name: 'b', state: 'failing', cause: 'login', messages: { passed: 0, failed: 1 } },
      { name: 'health' },
    ],
    incidents: [{ subject: 'backend b', state: 'open', blocks: ['stuck'], timeline: [{ time, event: 'opened' }] }],
  });
  const { stdout } = await site.cli(['status']);
  expect(stdout).toMatch(/^estate +yes +waiting, opens at .*asked for by 127\.0\.0\.1/m);
  expect(stdout).toMatch(
    /^Incident 1, open: backend b.*\n {2}Blocks: stuck\n {2}Remedy: .*\n.*opened \(login refused\)/m,
  );
});

test('reads what version 1 stored', async () => {
  const site = await makeSite();
  const stored = readFileSync(new URL('../fixtures/watch-v1.json', import.meta.url), 'utf8');
  await withStore(site, `for (const [name, value] of Object.entries(${stored})) store.table('watch').set(name, value)`);
  expect(await read(site)).toMatchObject({
    check: { time: '2026-01-01T00:00:00Z', passed: false, stale: true },
    keys: [{ reasons: ['backend b (login refused): its last message failed: HTTP 403: forbidden'] }],
    backends: [{ last_delivery: '2025-12-31T23:00:00Z', quota: { remaining: 249 } }, { state: 'failing' }, {}],
    incidents: [{ id: 1, state: 'open', chronic: false, opened: '2025-12-31T23:00:00Z' }],
  });
});
