// `backup` without flags, and what the owner hears of it.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { recordBackup } from '../../src/monitor/checks/upkeep.ts';
import { DAY } from '../../src/util/time.ts';
import { monthlyArchive, prune } from '../../tools/backup/schedule.ts';
import { backUp, membersOf, RECIPIENT } from '../support/backup.ts';
import { tempDir } from '../support/cli.ts';
import { eventually, makeSite, serveSite } from '../support/daemon.ts';
import { damage, databaseOf, withStore } from '../support/database.ts';
import { json } from '../support/keys.ts';
import { simulate } from '../support/monitor.ts';

const section = (more) => ({ backup: { to: [RECIPIENT], directory: join(tempDir(), 'new/folder'), ...more } });
const monthOf = (directory, month) => monthlyArchive(directory, Date.parse(month));

test('writes the archive of the month, and tells the owner when that fails', async () => {
  const { site, inbox } = await serveSite({ config: section() });
  const backupWarnings = async () => (await json(site, ['status'])).warnings.filter((text) => /backup/.test(text));
  const { file } = await json(site, ['backup']);
  expect(basename(file)).toMatch(/^emergency-access-.+-\d{4}-\d\d\.tar\.gz\.age$/);
  expect([...(await membersOf(file)).keys()]).toContain('state/state.db');
  expect(await backupWarnings()).toEqual([]);

  // An unmounted disk must not be replaced by a new folder on the host.
  rmSync(dirname(file), { recursive: true });
  expect(await site.cli(['backup'])).toMatchObject({ code: 1, stderr: expect.stringContaining('Mount its disk') });
  await eventually(() => expect(inbox.to('health', /The backup failed.*is gone.*last good one/s)).toHaveLength(1));

  site.write({ 'config.yaml': '{ totp_secret:MARKED }' });
  expect((await site.cli(['backup'])).code).toBe(1);
  expect(await backupWarnings()).toEqual([expect.stringMatching(/failed.*The config has errors[^M]*$/)]);
});

test('needs --out without a backup section, unless it is told to do nothing then', async () => {
  const site = await makeSite();
  expect(await site.cli(['backup'])).toMatchObject({ code: 2, stderr: expect.stringContaining('Give --out FILE') });
  expect(await json(site, ['backup', '--if-configured'])).toEqual({ file: null });
});

test.each([[[]], [['AGE-SECRET-KEY-1MARKED']], [undefined]])('refuses %j as backup.to', async (to) => {
  const site = await makeSite({ config: section({ to }) });
  expect(() => loadConfig(site.file)).toThrow(/backup\.to(?!.*MARKED)/);
});

test("keeps last month's archive for good when the state has been replaced since", async () => {
  const site = await makeSite({ config: section({ keep: 1 }) });
  await withStore(site, "store.audit.append({ event: 'first' })");
  const { file } = await json(site, ['backup']);
  const [earlier, earliest] = ['2020-02', '2020-01'].map((month) => monthOf(dirname(file), month));
  for (const copy of [earlier, earliest]) copyFileSync(file, copy);
  rmSync(file);
  rmSync(join(site.dir, 'state'), { recursive: true });
  await withStore(site, "store.audit.append({ event: 'other' })");
  const { kept, pruned } = await json(site, ['backup']);
  expect([kept, pruned]).toEqual([expect.stringContaining(`${earlier}.kept-`), [earliest]]);
  expect(readdirSync(dirname(file)).sort()).toEqual([kept, file].map((path) => basename(path)));
});

test('pruning spares kept archives, the last good one, later months and other files', async () => {
  const site = await makeSite();
  await withStore(site, '');
  const [good, stateless] = await Promise.all([backUp(site), backUp(site, '--no-state')]);
  const dir = tempDir();
  const month = (name) => monthOf(dir, name);
  const spared = [
    `${month('2029-01')}.kept-1`,
    join(dir, 'emergency-access-another-host-2029-01.tar.gz.age'),
    month('2040-01'),
  ];
  for (const path of [...spared, month('2030-01'), month('2030-02')]) copyFileSync(good, path);
  for (const name of ['2030-03', '2030-05', '2030-06']) copyFileSync(stateless, month(name));
  writeFileSync(month('2030-04'), readFileSync(good).subarray(0, 20));
  expect(await prune(month('2030-06'), 2)).toEqual(['2030-04', '2030-03', '2030-01'].map(month));
  expect(readdirSync(dir)).toHaveLength(spared.length + 3);
});

test('a backup is overdue after two days, and the owner is reminded weekly', async () => {
  const world = await simulate({ config: { ...section(), monitor: { interval: '6h' } } });
  const overdue = ['health: The backup is overdue'];
  for (const [days, news, succeeds] of [
    [1.5, []],
    [1, overdue],
    [6, []],
    [1, overdue, true],
    [1.5, []],
    [1, overdue],
  ]) {
    await world.pass(days * DAY);
    expect(world.news()).toEqual(news);
    if (succeeds) recordBackup(world, { file: 'an archive' });
  }
});

test('one damaged page fails `check` and reaches the owner, while keys are still released', async () => {
  const site = await makeSite();
  await withStore(site, "for (let n = 0; n < 600; n++) store.audit.append({ event: 'checkin' })");
  damage(databaseOf(site), (bytes) => bytes.fill(0xaa, 8 * 4096, 9 * 4096));
  const daemon = await site.start();
  await eventually(() => expect(site.inbox.to('health', /database file \(damaged\).*blocks no key/s)).toHaveLength(1));
  expect((await daemon.get('backup')).status).toBe(200);
  expect(await site.cli(['check'])).toMatchObject({ code: 1, stderr: expect.stringContaining('is damaged') });
});
