import {
  chmodSync,
  chownSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StoreError } from '../../src/store/faults.ts';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { ROOT, tempDir } from '../support/cli.ts';
import { eventually, KEY_TEXT, keyConfig, makeSite, PASSWORD, serveSite } from '../support/daemon.ts';
import { damage, databaseOf, lockDatabase, runSql, withStore } from '../support/database.ts';

async function expectKept(daemon, cause) {
  const { status, json, text } = await daemon.get('backup');
  expect([status, json.code]).toEqual([503, 'audit_failed']);
  expect(text).not.toContain(KEY_TEXT);
  await eventually(() => expect(daemon.output).toMatch(cause));
}

test('keeps the key while another program locks the database, and releases it afterwards', async () => {
  const { site, daemon, inbox } = await serveSite();
  await daemon.get('backup');
  const unlock = await lockDatabase(databaseOf(site));
  await expectKept(daemon, /is locked by another program/);
  await expectKept(daemon, /is locked by another program/);
  expect(inbox.to('a', /key access/)).toHaveLength(1);
  await unlock();
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
  expect(site.record('released')).toHaveLength(2);
});

test('keeps the key, and says so to those alerted, when the audit log fails after the alerts', async () => {
  const { site, daemon, inbox } = await serveSite({ config: { notifications: { timeout: '50s' } } });
  inbox.modes.a = ({ title }) => title.includes('key access') && lockDatabase(databaseOf(site));
  await expectKept(daemon, /is locked by another program/);
  await eventually(() => expect(inbox.to('b', /Not released/)).toHaveLength(1));
  expect(site.record().map(({ event }) => event)).not.toContain('released');
});

test.each([
  ['requested', 0],
  ['released', 1],
])('keeps the key when only the entry "%s" cannot be written', async (event, alerts) => {
  const site = await makeSite();
  await withStore(site, '');
  const when = `WHEN NEW.entry LIKE '%"event":"${event}"%'`;
  await runSql(
    databaseOf(site),
    `CREATE TRIGGER fault BEFORE INSERT ON audit ${when} BEGIN SELECT RAISE(ABORT, 'no room'); END`,
  );
  await expectKept(await site.start(), /no room/);
  expect(site.inbox.to('a', /key access/)).toHaveLength(alerts);
});

/** No mode stops root. Nobody may be unable to read the program, so a release elsewhere loads all of it first. */
async function startAsNobody(site) {
  for (const name of ['.', ...readdirSync(site.dir)]) chownSync(join(site.dir, name), 65534, 65534);
  const script = `
    const { startDaemon } = await import('./dist/src/daemon.js');
    const first = await startDaemon(process.argv[1], () => {});
    await fetch(first.url + '/backup', { headers: { authorization: 'Basic ${btoa(`backup:${PASSWORD}`)}' } });
    await first.stop();
    process.setgid(65534);
    process.setuid(65534);
    await startDaemon(process.argv.at(-1), (line) => process.stdout.write(line));`;
  const command = [process.execPath, '--input-type=module', '-e', script, (await makeSite()).file];
  return site.start({ command, cwd: ROOT });
}

test('keeps the key while the state folder is read-only, and needs no restart once it is fixed', async () => {
  const site = await makeSite();
  const state = join(site.dir, 'state');
  mkdirSync(state, { mode: 0o500 });
  const daemon = await (process.getuid() === 0 ? startAsNobody(site) : site.start());
  await expectKept(daemon, /check the owner and mode/);
  expect(site.inbox.to('a', /key access/)).toEqual([]);
  chmodSync(state, 0o700);
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
});

test('keeps the key, and keeps running, when the state folder becomes inaccessible while it is in use', async () => {
  const site = await makeSite();
  const state = join(site.dir, 'state');
  mkdirSync(state, { mode: 0o700 });
  const daemon = await (process.getuid() === 0 ? startAsNobody(site) : site.start());
  expect((await daemon.get('backup')).status).toBe(200);
  chmodSync(state, 0);
  await expectKept(daemon, /check the owner and mode/);
  await eventually(() => expect(site.inbox.to('health', /Incident: database/)).toHaveLength(1));
  chmodSync(state, 0o700);
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
});

test.each([
  ['overwritten', (file) => damage(file, (bytes) => bytes.fill('junk'))],
  ['emptied', (file) => writeFileSync(file, '')],
  ['cut short', (file) => writeFileSync(file, readFileSync(file).subarray(0, 5000))],
  ['zeroed after its first page', (file) => damage(file, (bytes) => bytes.fill(0, 4096))],
])('reports a database that was %s with the way out, and leaves it as it is', async (_, harm) => {
  const site = await makeSite();
  await withStore(site, "store.audit.append({ event: 'checkin' })");
  const file = databaseOf(site);
  await harm(file);
  const before = readFileSync(file);
  const daemon = await site.start();
  await expectKept(daemon, /is damaged.*emergency-access restore/);
  await daemon.stop();
  expect(readFileSync(file)).toEqual(before);

  const aside = tempDir();
  for (const name of readdirSync(join(site.dir, 'state')).filter((name) => name.startsWith('state.db'))) {
    renameSync(join(site.dir, 'state', name), join(aside, name));
  }
  expect((await (await site.start()).get('backup')).json.key_part).toBe(KEY_TEXT);
});

test('keeps a locked key whose stored lock is garbled, and stays up', async () => {
  const site = await makeSite();
  site.config.keys = { backup: keyConfig('backup', { unlock: [] }), other: keyConfig('other') };
  site.config.owner = { password_hash: site.config.keys.other.password_hash, backends: ['c'] };
  site.save();
  await withStore(site, "store.table('lock').set('backup', { open: false })");
  damage(databaseOf(site), (bytes) => bytes.fill(0xff, bytes.indexOf('false}'), bytes.indexOf('false}') + 1));
  const daemon = await site.start();
  await expectKept(daemon, /is damaged/);
  expect((await daemon.get('other')).status).toBe(200);
});

test('keeps the key when the database is removed under the daemon', async () => {
  const { site, daemon } = await serveSite();
  await daemon.get('backup');
  rmSync(databaseOf(site));
  await expectKept(daemon, /removed or replaced while in use/);
});

test('refuses a database of a later format', async () => {
  const site = await makeSite();
  await withStore(site, '');
  await runSql(databaseOf(site), 'PRAGMA user_version = 999');
  await expectKept(await site.start(), /format 999, from a newer emergency-access/);
});

test('meets any flipped bit with a StoreError or an answer, never with a crash', async () => {
  const site = await makeSite();
  await withStore(site, "for (const n of 'abc') store.audit.append({ event: n }), store.table('t').set(n, { n })");
  const used = [...readFileSync(databaseOf(site)).entries()].filter(([, byte]) => byte).map(([offset]) => offset);
  let errors = 0;
  const flip = (offset, bit) => {
    const store = new Store(tempDir(), systemClock);
    copyFileSync(databaseOf(site), store.db.file);
    damage(store.db.file, (bytes) => bytes.writeUInt8(bytes[offset] ^ bit, offset));
    for (const use of [() => store.audit.recent(9), () => store.table('t').all(), () => store.audit.append({})]) {
      try {
        use();
      } catch (error) {
        expect(error).toBeInstanceOf(StoreError);
        expect(error.reason).not.toBe('other');
        errors++;
      }
    }
    store.close();
  };
  fc.assert(fc.property(fc.constantFrom(...used), fc.constantFrom(1, 128), flip), { seed: 4, numRuns: 80 });
  expect(errors).toBeGreaterThan(0);
});
