import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { makeSite, serveSite } from '../support/daemon.ts';
import { damage, databaseOf, runSql, withStore } from '../support/database.ts';

const verify = (site, ...heads) =>
  site.cli(['audit', 'verify', '--json', ...heads.flatMap((head) => ['--head', head])]);

let saved;

/** Longer than one page. It is written once, and copied. */
async function siteWithAuditLog() {
  const site = await makeSite();
  const fill = "for (let n = 1; n <= 600; n++) console.log(store.audit.append({ event: 'released', key_id: 'k' + n }))";
  saved ??= {
    heads: [undefined, ...(await withStore(site, fill)).split('\n')],
    bytes: readFileSync(databaseOf(site)),
  };
  site.write({ 'state/state.db': saved.bytes });
  return { site, heads: saved.heads };
}

test("verifies the audit log against an alert's head while the daemon runs, and by the manual's formula", async () => {
  const { site, daemon, inbox } = await serveSite();
  await daemon.get('backup');
  const [line] = /Record: \S+/.exec(inbox.to('a', /key access/)[0].message);
  const { code, stdout } = await verify(site, ` ${line.toUpperCase()}\n`);
  const entries = site.record().map((entry) => JSON.stringify(entry));
  const hash = entries.reduce(
    (previous, entry) => createHash('sha256').update(`${previous}\n${entry}`).digest('hex'),
    '',
  );
  const head = `${entries.length}-${hash.slice(0, 32)}`;
  expect([code, JSON.parse(stdout)]).toEqual([0, { intact: true, entries: entries.length, head }]);
  expect((await verify(site, line.slice(0, -1))).code).toBe(2);
});

const SWAP = 'UPDATE audit SET seq = -seq WHERE seq IN (7, 9); UPDATE audit SET seq = 16 + seq WHERE seq < 0';
const CLOSE_GAP = 'UPDATE audit SET seq = -seq WHERE seq > 7; UPDATE audit SET seq = -seq - 1 WHERE seq < 0';

test.each([
  ["UPDATE audit SET entry = replace(entry, 'released', 'refused') WHERE seq IN (501, 550)", 'Entry 501 was changed.'],
  [`UPDATE audit SET entry = replace(entry, '"seq":7', '"seq":9') WHERE seq = 7`, 'Entry 7 was changed.'],
  ["UPDATE audit SET hash = 'x' WHERE seq = 600", 'Entry 600 was changed.'],
  ["UPDATE audit SET entry = CAST(x'ff' AS TEXT) WHERE seq = 7", 'Entry 7 was changed.'],
  ["INSERT INTO audit VALUES (0, '{}', '')", 'Entry 0 was changed.'],
  ['DELETE FROM audit WHERE seq = 1', 'Entry 1 was removed.'],
  [`DELETE FROM audit WHERE seq = 7; ${CLOSE_GAP}`, 'Entry 7 was removed.'],
  ['DELETE FROM audit WHERE seq > 590', 'Entries 591 to 600 were removed.'],
  [SWAP, 'Entry 7 was reordered: it is now in place 9.'],
])('names the first entry after: %s', async (sql, message) => {
  const { site } = await siteWithAuditLog();
  await runSql(databaseOf(site), sql);
  const { code, stdout, stderr } = await verify(site);
  const problem = { message, seq: Number(/\d+/.exec(message)), kind: /changed|removed|reordered/.exec(message)[0] };
  expect([code, stderr, JSON.parse(stdout)]).toMatchObject([1, `${message}\n`, { intact: false, problem }]);
});

test('shows by a head that the end was cut off, or rewritten with matching hashes', async () => {
  const { site, heads } = await siteWithAuditLog();
  await runSql(databaseOf(site), 'DELETE FROM audit WHERE seq > 10; UPDATE sqlite_sequence SET seq = 10');
  expect((await verify(site)).code).toBe(0);
  expect((await verify(site, heads[12])).stderr).toBe('Entries 11 to 12 were removed.\n');

  await withStore(site, "for (let n = 0; n < 5; n++) store.audit.append({ event: 'checkin' })");
  const { code, stderr } = await verify(site, heads[14], heads[9], heads[12]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('rewritten somewhere in entries 10 to 12')]);
});

test('entries cut from the end stay missing when new ones follow', async () => {
  const { site } = await siteWithAuditLog();
  await runSql(databaseOf(site), 'DELETE FROM audit WHERE seq > 590');
  await withStore(site, "for (let n = 0; n < 20; n++) store.audit.append({ event: 'checkin' })");
  expect(await verify(site)).toMatchObject({ code: 1, stderr: 'Entries 591 to 600 were removed.\n' });
});

test('reports a damaged page, and a missing database without creating one', async () => {
  const { site } = await siteWithAuditLog();
  damage(databaseOf(site), (bytes) => bytes.fill(0xaa, 8 * 4096, 9 * 4096));
  expect(await verify(site)).toMatchObject({ code: 1, stderr: expect.stringMatching(/is damaged.*restore/) });

  const empty = await makeSite();
  expect(await verify(empty)).toMatchObject({ code: 1, stderr: expect.stringContaining('no audit log to verify') });
  expect(await empty.cli(['audit', 'list', '--json'])).toMatchObject({ code: 0, stdout: '' });
  expect(existsSync(databaseOf(empty))).toBe(false);
});
