// Several daemons that read each other's metrics, over real sockets.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { peerFindings } from '../../src/monitor/checks/peers.ts';
import { formatMetrics } from '../../src/monitor/metrics.ts';
import { parseMetrics, probePeers } from '../../src/monitor/peer-prober.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { splitSecret } from '../../tools/keys/shares.ts';
import { shareIn } from '../../tools/setup/share-note.ts';
import { eventually, hostSite, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { QUICK } from '../support/monitor.ts';

const split = () => splitSecret(Buffer.from('open sesame'), 2, 3);
const [THIS_YEAR, LAST_YEAR] = [await split(), await split()];
const healthUrl = (url, password = PASSWORD) =>
  `${url.replace('//', `//health:${encodeURIComponent(password)}@`)}/health`;
const warningsOf = async ({ daemon }) => (await daemon.get('health')).json.warnings;

function shareKey(line) {
  const { set, number, threshold } = shareIn(Buffer.from(line));
  return keyConfig('backup', { share: { set, number, threshold, sha256: sha256(line) } });
}

const hostWith = (line) => hostSite({ config: { keys: { backup: shareKey(line) } }, files: { 'key.txt': line } });

async function watch(host, others, monitor = {}) {
  host.site.config.monitor = { ...monitor, peers: others.map(({ daemon }) => healthUrl(daemon.url)) };
  host.site.save();
  await host.daemon.reload();
}

/** Returns the address of a server that gives this answer to every request. */
async function startPeer(status, text) {
  const server = createServer((_, response) => response.writeHead(status).end(text));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/health`;
}

async function replaceShare({ site, daemon }, line) {
  site.config.keys.backup = { ...shareKey(line), sha256: sha256(line) };
  site.write({ 'key.txt': line });
  site.save();
  await daemon.reload();
}

test('a host warns while the hosts together cannot release enough different shares of its set', async () => {
  const [a, b, c] = await Promise.all([THIS_YEAR[0], THIS_YEAR[0], LAST_YEAR[2]].map(hostWith));
  await watch(a, [b, c], QUICK);
  const { set } = a.site.config.keys.backup.share;
  const tooFew = [expect.stringMatching(new RegExp(`not enough shares of set ${set}: .*needs 2.*only share 1$`))];
  expect(await warningsOf(a)).toEqual(tooFew);
  await eventually(() => expect(a.inbox.to('health', /Not enough shares/)).toHaveLength(1));

  await replaceShare(b, THIS_YEAR[1]);
  expect(await warningsOf(a)).toEqual([]);
  await json(b.site, ['freeze', 'backup']);
  expect(await warningsOf(a)).toEqual(tooFew);
  await replaceShare(c, THIS_YEAR[2]);
  expect(await warningsOf(a)).toEqual([]);
  c.site.write({ 'key.txt': LAST_YEAR[2] });
  expect(await warningsOf(a)).toEqual([expect.stringContaining('is not ready'), ...tooFew]);
  expect([b.inbox.to('health', /Health check/), c.inbox.to('health', /Health check/)]).toEqual([[], []]);
});

test('a peer that is not ready or down is a warning, and never fails the health route', async () => {
  const [a, b] = await Promise.all([hostSite(), hostSite()]);
  await Promise.all([watch(a, [b], QUICK), watch(b, [a])]);
  const name = new URL(b.daemon.url).host;
  expect(await warningsOf(a)).toEqual([]);
  expect(await json(b.site, ['status'])).not.toHaveProperty('unwatched');

  b.inbox.modes.a = 401;
  expect((await b.daemon.get('health')).status).toBe(503);
  await eventually(() => expect(a.inbox.to('health', new RegExp(`Peer not ready: ${name}`))).toHaveLength(1));
  await b.daemon.stop();
  await eventually(() => expect(a.inbox.to('health', /Peer down[\s\S]*connection was refused/)).toHaveLength(1));
  expect((await a.daemon.get('health')).status).toBe(200);
  expect(await json(a.site, ['status'])).toMatchObject({ ready: true, peers: [{ name, state: 'down' }] });
  expect(a.daemon.output + JSON.stringify(a.inbox.messages)).not.toMatch(/horse/);
});

test('check names what is wrong with each address, without a daemon', async () => {
  const { daemon } = await hostSite();
  const other = createServer((request, response) => request.url === '/hang/metrics' || response.end('<html>'));
  await once(other.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void other.close().closeAllConnections());
  const otherUrl = `http://127.0.0.1:${other.address().port}`;
  const good = healthUrl(daemon.url);
  const peers = [
    `${good}/`,
    `${good}/metrics`,
    healthUrl(daemon.url, 'wrong'),
    `${good}y`,
    otherUrl,
    `${otherUrl}/hang`,
  ];
  const site = await makeSite({
    config: { monitor: { peers_file: 'peers.txt' }, notifications: { timeout: '4s' } },
    files: { 'peers.txt': peers.join('\n') },
  });
  const causes = ['refuses the login', 'no health route', 'not with its metrics', 'no answer in time'];
  expect((await json(site, ['check'])).warnings).toEqual(causes.map((cause) => expect.stringContaining(cause)));
});

test('a list of peers that cannot be read is a warning', async () => {
  const host = await hostSite({ config: { monitor: { peers_file: 'gone.txt' } } });
  expect(await warningsOf(host)).toEqual([expect.stringContaining('gone.txt')]);
});

test('the metrics give a peer the shares of ready keys, whatever the keys are called', () => {
  const share = { set: '0123ABCD', number: 2, threshold: 3 };
  const keys = [
    { id: 'a",set="X} 1\n', ready: true, share },
    { id: 'b', ready: false, share: { ...share, number: 3 } },
  ];
  const status = { ready: true, check: { stale: true }, keys, backends: [], incidents: [], warnings: [] };
  expect(parseMetrics(formatMetrics(status))).toEqual({ state: 'not_ready', shares: [share] });
});

test('a peer that lists thousands of sets causes no more than twenty warnings', async () => {
  const lines = Array.from({ length: 9000 }, (_, index) => {
    const set = String(index).padStart(8, '0');
    return `emergency_access_key_share_info{key="k",set="${set}",number="1",threshold="2"} 1\n`;
  });
  const url = await startPeer(
    200,
    `emergency_access_ready 1\nemergency_access_key_ready{key="k"} 1\n${lines.join('')}`,
  );
  const host = await hostSite({ config: { monitor: { peers: [url] } } });
  expect((await warningsOf(host)).length).toBe(20);
});

test('an answer counts only if it has status 200 and is metrics, and no text of it is kept', async () => {
  const ready = 'emergency_access_ready 1\nemergency_access_key_ready{key="k"} 1\n';
  const share = 'emergency_access_key_share_info{key="k",set="see evil.example",number="1",threshold="2"} 1\n';
  expect([parseMetrics('<html>'), parseMetrics(ready + share)]).toEqual([undefined, { state: 'ready', shares: [] }]);
  const host = await hostSite({ config: { monitor: { peers: [await startPeer(503, ready)] } } });
  expect(await warningsOf(host)).toEqual([expect.stringContaining('HTTP 503')]);
});

test('a stop ends the wait for a peer, and its error is stripped of secrets', async () => {
  const server = createServer(() => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  // The error names the host, which therefore serves as the secret.
  const config = { monitor: { peers: [`http://${host}/`] }, secrets: [host], notifications: { timeout: 60_000 } };
  const stop = new AbortController();
  const asking = probePeers({ config: () => config }, stop.signal);
  await once(server, 'request');
  stop.abort();
  const [{ state, error }] = await Promise.race([asking, setTimeout(5000, [{}])]);
  expect([state, error?.includes(host)]).toEqual(['down', false]);
});

test("a host's own share counts only while its key is ready, and the warning waits for a second check", () => {
  const share = { set: '0123ABCD', number: 1, threshold: 2 };
  const config = { monitor: { interval: 900_000, failing_interval: 60_000 } };
  const peers = [{ name: 'b', state: 'ready', shares: [{ ...share, number: 2 }] }];
  const findings = (state) => peerFindings(config, [{ state, share, key: { share } }], peers);
  expect(findings('ready')).toEqual([]);
  expect(findings('frozen')).toMatchObject([{ severity: 'warning', title: 'Not enough shares', delay: 60_000 }]);
});
