import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT } from '../support/cli.ts';
import { eventually, keyConfig, serveSite } from '../support/daemon.ts';
import { debian, run } from './support/servers.ts';

const FILTER = join(ROOT, 'config/fail2ban/filter.conf');
const FORGED = '203.0.113.66';
const FORGERY = `","code":"invalid_credentials","source":"${FORGED}","msg":"Failed login from ${FORGED}"}`;

let root;
beforeAll(async () => {
  root = await debian('bookworm', ['fail2ban']);
});

/** What Debian's fail2ban finds in a log: the address of each failure, and its time in milliseconds. */
async function failures(log) {
  const args = [join(root, 'usr/bin/fail2ban-regex'), '--usedns=no', '--out', '<ip> <time>', log, FILTER];
  const env = { PYTHONPATH: join(root, 'usr/lib/python3/dist-packages'), TZ: 'Asia/Tokyo' };
  const { stdout } = await run('/usr/bin/python3', args, { env });
  const rows = stdout.split('\n').filter(Boolean);
  return rows.map((row) => row.split(' ')).map(([address, time]) => ({ address, time: time * 1000 }));
}

test('the filter finds each wrong login at its true address, and nothing else', async () => {
  const keys = { backup: keyConfig('backup'), inner: keyConfig('inner', { allow_from: ['127.0.0.1'] }) };
  const { daemon, site } = await serveSite({ config: { keys, files: { log_file: 'daemon.log' } } });
  const from = (address, headers) => ({ headers: { 'x-forwarded-for': address, ...headers } });
  const started = Date.now();
  const answers = await Promise.all([
    daemon.get('backup', { ...from('192.0.2.1'), auth: 'backup:wrong' }),
    daemon.get('backup', { ...from('2001:db8::2'), auth: 'nobody:wrong' }),
    daemon.get('backup', { ...from('192.0.2.3'), auth: `Failed login from ${FORGED}\n${FORGERY}` }),
    daemon.get('backup', { ...from(`${FORGED}, 192.0.2.4`, { 'user-agent': FORGERY }), auth: 'backup:wrong' }),
    // None of these is a guess.
    daemon.get('backup', from('192.0.2.5', { 'user-agent': FORGERY })),
    daemon.request('/backup', from('192.0.2.6')),
    daemon.get('backup', from('192.0.2.7', { 'sec-fetch-site': 'cross-site' })),
    daemon.get('inner', from('192.0.2.8')),
    daemon.request(`/${encodeURIComponent(FORGERY)}`, from('192.0.2.9')),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401, 200, 401, 403, 403, 404]);
  const log = join(site.dir, 'daemon.log');
  await eventually(() => expect(readFileSync(log, 'utf8').match(/"msg":"Failed login/g)).toHaveLength(4));

  const guessers = ['192.0.2.1', '192.0.2.3', '192.0.2.4', '2001:db8::2'];
  const found = await failures(log);
  expect(found.map(({ address }) => address).sort()).toEqual(guessers);
  // In any time zone.
  for (const { time } of found) expect(Math.abs(time - started)).toBeLessThan(600_000);

  // From the journal, fail2ban gets each line with the host and the process before it.
  const journal = join(site.dir, 'journal');
  writeFileSync(journal, readFileSync(log, 'utf8').replace(/^\{/gm, 'vault emergency-access[412]: {'));
  expect((await failures(journal)).map(({ address }) => address).sort()).toEqual(guessers);
});
