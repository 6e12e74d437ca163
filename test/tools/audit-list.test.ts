import { spawn } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { cleanEnv, exec, MAIN } from '../support/cli.ts';
import { eventually, makeSite, serveSite } from '../support/daemon.ts';
import { databaseOf, runSql, withStore } from '../support/database.ts';

const parse = (lines) => lines.split('\n').slice(0, -1).map(JSON.parse);
const range = (from, to, step = 1) => Array.from({ length: (to - from) / step + 1 }, (_, i) => from + i * step);

/** Entry N is at N hours into 2020. Odd ones are of key `a`, even ones of `ab`; every third is a release. */
async function longRecord() {
  const site = await makeSite();
  await withStore(
    site,
    `for (let n = 1; n <= 1200; n++) {
      now = Date.UTC(2020, 0, 1, n);
      const event = n % 3 ? 'refused' : 'released';
      store.audit.append({ event, key_id: n % 2 ? 'a' : 'ab', release_id: 'r' + n, receipts: { key_id: 'a' } });
    }`,
  );
  return async (flags) => {
    const { stdout, stderr } = await site.cli(['audit', 'list', '--json', ...flags.split(' ').filter(Boolean)]);
    return { seqs: parse(stdout).map(({ seq }) => seq), stderr };
  };
}

test('filters by key, event, release and time', async () => {
  const list = await longRecord();
  for (const [flags, seqs] of [
    ['', range(1, 1200)],
    ['--key a', range(1, 1199, 2)],
    ['--key ab,none --event released', range(6, 1200, 6)],
    ['--release r12', [12]],
    ['--since 2020-01-02 --until 2020-01-02T04:00+01:00', [24, 25, 26]],
    ['--since 1d', []],
    ["--key a'%", []],
  ]) {
    expect((await list(flags)).seqs, flags).toEqual(seqs);
  }
  expect((await list('--since yesterday')).stderr).toMatch(/--since must be a date/);
});

test('pages both ways, and says how to go on', async () => {
  const list = await longRecord();
  for (const [flags, seqs, note] of [
    ['--limit 2 --key a', [1197, 1199], /--before 1196/],
    ['--limit 2 --key a --before 1196', [1193, 1195], /--before 1192/],
    ['--limit 9 --before 3', [1, 2], /^$/],
    ['--limit 600 --after 10', range(11, 610), /--after 610/],
    ['--limit 5 --after 1198', [1199, 1200], /^$/],
  ]) {
    expect(await list(flags), flags).toEqual({ seqs, stderr: expect.stringMatching(note) });
  }
});

test('follows new entries, each once', async () => {
  const { site, daemon } = await serveSite();
  const ids = [(await daemon.get('backup')).json.release_id];
  const args = [MAIN, 'audit', 'list', '--json', '--follow', '--event', 'released', '--config', site.file];
  const child = spawn(process.execPath, args, { env: cleanEnv() });
  onTestFinished(() => void child.kill());
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  for (let round = 0; round < 3; round++) {
    if (round > 0) ids.push((await daemon.get('backup')).json.release_id);
    await eventually(() => expect(parse(output).map(({ release_id }) => release_id)).toEqual(ids));
  }
});

test('keeps recorded text as text, and goes past an entry that cannot be read', async () => {
  const site = await makeSite();
  const client = 'curl\x1b[2J\x9b\u202e\u{e0041}\n2 released" code="x';
  const entry = JSON.stringify({ event: 'refused', key_id: 'backup', source: '\x1b]0;x\x07', client, '\x1b': 1 });
  await withStore(site, `store.audit.append({ event: 'lost' }); store.audit.append(${entry})`);
  await runSql(databaseOf(site), "UPDATE audit SET entry = CAST(x'1bff' AS TEXT) WHERE seq = 1");
  const [table, json] = [await site.cli(['audit', 'list']), await site.cli(['audit', 'list', '--json'])];
  expect(table.stdout).toMatch(/^ENTRY [ -~]+\n2 +\S+Z refused +backup [ -~]+client="curl\\u001b[ -~]+\n$/);
  expect(json.stdout).toMatch(/^[ -~]+\n$/);
  expect(parse(json.stdout)[0].client).toBe(client);
  expect([json.code, json.stderr]).toEqual([1, expect.stringContaining('Entry 1 cannot be read')]);
});

test('fits a terminal, and leaves out only what --wide shows', async () => {
  const site = await makeSite();
  const entry = {
    event: 'refused',
    key_id: 'k'.repeat(64),
    source: '2001:db8:aaaa:bbbb:cccc:dddd:eeee:ffff',
    code: 'notification_failed',
    release_id: 'r'.repeat(36),
    failed_backends: ['b'.repeat(90)],
  };
  await withStore(site, `store.audit.append(${JSON.stringify(entry)})`);
  const onTerminal = async (flags) => {
    const line = `stty cols 80; '${process.execPath}' '${MAIN}' audit list --config '${site.file}' ${flags}`;
    return (await exec('script', ['-qec', line, '/dev/null'])).stdout;
  };
  const [fitted, wide] = await Promise.all(['', '--wide'].map(onTerminal));
  expect(Math.max(...fitted.split('\r\n').map((line) => line.length))).toBeLessThanOrEqual(80);
  for (const text of [entry.key_id, entry.source, 'code=notification_failed']) expect(fitted).toContain(text);
  expect([fitted.includes('release_id'), wide.includes(entry.release_id)]).toEqual([false, true]);
});

test('keeps the columns in line after a long event name', async () => {
  const site = await makeSite();
  const events = ['card_test_started', 'checkin_not_counted', 'released'];
  await withStore(site, events.map((event) => `store.audit.append({ event: '${event}', key_id: 'KEY' });`).join(''));
  const lines = (await site.cli(['audit', 'list'])).stdout.trimEnd().split('\n');
  expect(lines.map((line) => line.indexOf('KEY'))).toEqual(Array(4).fill(lines[0].indexOf('KEY')));
});
