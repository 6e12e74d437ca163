import { expect, test } from 'vitest';
import { eventually, KEY_TEXT } from '../support/daemon.ts';
import { serveLocked } from '../support/unlock.ts';

const WAIT = { unlock: [{ wait: '7d' }] };

test('fetching the deny link shows a button, and only its POST denies', async () => {
  const { daemon, inbox, site, denyLink } = await serveLocked(WAIT);
  await daemon.get('estate');
  const link = denyLink();
  expect((await daemon.request(link)).text).toContain('<form method="post">');
  expect((await daemon.request(link, { method: 'HEAD' })).status).toBe(405);
  expect((await daemon.get('estate')).json.state).toBe('waiting');

  expect((await daemon.request(link, { method: 'POST' })).json).toMatchObject({ success: true, state: 'denied' });
  expect((await daemon.get('estate')).json).toMatchObject({ state: 'denied', retry_at: expect.any(String) });
  expect(inbox.to('a', /Key requested/)).toHaveLength(1);
  expect(site.record('denied')).toMatchObject([{ key_id: 'estate', by: 'link', source: '127.0.0.1' }]);
  expect(daemon.output + JSON.stringify(site.record())).not.toContain(link.split('/').at(-1));
});

test('a deny link touches neither a later request nor a grant', async () => {
  const { daemon, denyLink, owner } = await serveLocked({ ...WAIT, deny_for: '0s' });
  await daemon.get('estate');
  const old = denyLink();
  await daemon.request(old, { method: 'POST' });
  expect((await daemon.get('estate')).json.state).toBe('waiting');
  expect((await daemon.request(old, { method: 'POST' })).status).toBe(404);
  expect((await daemon.get('estate')).json.state).toBe('waiting');

  await owner('keys/estate/grant');
  expect((await daemon.request(denyLink(), { method: 'POST' })).status).toBe(404);
  expect((await daemon.get('estate')).status).toBe(200);
});

test('a denial while the request is still being announced holds', async () => {
  const { daemon, inbox, denyLink } = await serveLocked(WAIT);
  inbox.modes.a = ({ title }) => title.startsWith('Key requested') && daemon.request(denyLink(), { method: 'POST' });
  expect((await daemon.get('estate')).json.state).toBe('denied');
});

test.each(['route', 'command'])('a denial by %s while the alerts are in flight stops the release', async (way) => {
  const { daemon, inbox, site, owner } = await serveLocked({ unlock: [] });
  await owner('keys/estate/grant');
  inbox.modes.b = async ({ title }) => {
    if (title.startsWith('Emergency'))
      await (way === 'route' ? owner('keys/estate/deny') : site.cli(['deny', 'estate']));
  };
  const { status, text, json } = await daemon.get('estate');
  expect([status, json.state]).toEqual([423, 'denied']);
  expect(text).not.toContain(KEY_TEXT);
  expect(site.record('released')).toEqual([]);
  await eventually(() => expect(inbox.to('a', /Not released/)).toHaveLength(1));
});

test('a deny link is no check-in, so its reader cannot stand in for a silent owner', async () => {
  const { daemon, site, denyLink } = await serveLocked({ unlock: [{ wait: '7d' }, { silence: '1s', grace: '7d' }] });
  await daemon.get('estate');
  await eventually(() => expect(site.record('grace_started')).toHaveLength(1));
  const { json } = await daemon.request(denyLink(), { method: 'POST' });
  expect(json).toMatchObject({ state: 'denied', silence: { stage: 'overdue' } });
});

test('the link works from another origin, is confirmed by one message, and does nothing the second time', async () => {
  const { daemon, inbox, site, denyLink } = await serveLocked({ unlock: [{ wait: '100s' }] });
  await daemon.get('estate');
  const link = denyLink();
  const headers = { origin: 'https://ntfy.example', 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'cors' };
  const preflight = await daemon.request(link, { method: 'OPTIONS', headers });
  expect([preflight.status, site.record('denied')]).toEqual([204, []]);
  const first = await daemon.request(link, { method: 'POST', headers });
  expect([first.status, first.headers['access-control-allow-origin']]).toEqual([200, '*']);
  const confirmations = () => ['a', 'b', 'c'].map((topic) => inbox.to(topic, /^Denied: estate/).length);
  await eventually(() => expect(confirmations()).toEqual([1, 1, 1]));

  const record = site.record();
  const second = await daemon.request(link, { method: 'POST', headers });
  expect(second).toMatchObject({ status: 200, json: { state: 'denied', already_denied: true } });
  expect(Math.abs(Date.parse(second.json.retry_at) - Date.parse(first.json.retry_at))).toBeLessThanOrEqual(1000);
  expect((await daemon.request(link)).text).toContain('already denied');
  await daemon.stop();
  expect([site.record(), confirmations()]).toEqual([record, [1, 1, 1]]);
});
