import { expect, test } from 'vitest';
import { eventually, KEY_TEXT } from '../support/daemon.ts';
import { hostLocked, PUBLIC_URL } from '../support/unlock.ts';

const WEEK = 7 * 86_400_000;

test('the right password opens one request, and asking again neither alerts nor restarts it', async () => {
  const { daemon, inbox, site } = await hostLocked({ unlock: [{ wait: '7d' }] });
  const answers = await Promise.all([daemon.get('estate'), daemon.get('estate'), daemon.get('estate')]);
  answers.push(await daemon.get('estate'));

  for (const { status, json } of answers) {
    expect(status).toBe(423);
    expect(json).toMatchObject({ success: false, code: 'locked', state: 'waiting' });
    expect(Math.abs(Date.parse(json.available_at) - Date.now() - WEEK)).toBeLessThan(60_000);
  }
  await eventually(() => expect(inbox.to('c', /Key requested/)).toHaveLength(1));
  for (const topic of ['a', 'b']) expect(inbox.to(topic)).toMatchObject([{ priority: 5 }]);
  expect(inbox.to('a')[0].message).toContain(`Deny: ${PUBLIC_URL}/deny/`);
  expect(site.record('request_opened')).toMatchObject([{ key_id: 'estate', source: '127.0.0.1' }]);
});

test('no wait starts without the password, nor unless every backend confirms the request', async () => {
  const { daemon, inbox, site, denyLink } = await hostLocked({ unlock: [{ wait: '7d' }] });
  expect((await daemon.get('estate', { auth: 'estate:wrong' })).status).toBe(401);
  expect(inbox.to('a')).toEqual([]);
  inbox.modes.b = 403;
  expect((await daemon.get('estate')).json).toMatchObject({ code: 'notification_failed', failed_backends: ['b'] });
  expect(site.record('request_opened')).toEqual([]);
  await eventually(() => expect(inbox.to('a', /no request is open/)).toHaveLength(1));
  expect((await daemon.request(denyLink())).status).toBe(404);

  inbox.modes.b = undefined;
  expect((await daemon.get('estate')).json.state).toBe('waiting');
  expect(inbox.to('b', /Key requested/)).toHaveLength(1);
});

test('opens after the wait, tells the holder once even across a restart, and still alerts on release', async () => {
  const { daemon, inbox, site } = await hostLocked({ unlock: [{ wait: '2s' }], instructions: 'Call the notary.' });
  const asked = Date.now();
  await daemon.get('estate');
  await eventually(() => expect(inbox.to('holder')).toHaveLength(1));
  expect(Date.now() - asked).toBeGreaterThanOrEqual(2000);
  const [{ message }] = inbox.to('holder');
  expect(message).toContain('Call the notary.');
  expect(message).toContain(`${PUBLIC_URL}/estate`);
  expect(message).not.toContain(KEY_TEXT);

  await daemon.stop();
  const again = await site.start();
  inbox.modes.b = 403;
  expect((await again.get('estate')).status).toBe(503);
  inbox.modes.b = undefined;
  expect((await again.get('estate')).json.key_part).toBe(KEY_TEXT);
  await again.stop();
  expect(inbox.to('holder')).toHaveLength(1);
  expect(site.record('opened')).toHaveLength(1);
});

test('a request keeps the wait that it began with when the config shortens it', async () => {
  const { daemon, site } = await hostLocked({ unlock: [{ wait: '7d' }] });
  await daemon.get('estate');
  site.config.keys.estate.unlock = [{ wait: '1s' }];
  site.save();
  await daemon.reload();
  expect(Date.parse((await daemon.get('estate')).json.available_at) - Date.now()).toBeGreaterThan(WEEK - 60_000);
});

test('requests that fail to open count against the limit on releases', async () => {
  const config = { limits: { releases_per_minute: 2 } };
  const { daemon, inbox } = await hostLocked({ unlock: [{ wait: '7d' }] }, { config });
  inbox.modes.b = 403;
  for (const status of [503, 503, 429]) expect((await daemon.get('estate')).status).toBe(status);
  expect(inbox.to('a', /Key requested/)).toHaveLength(2);
});

test("a wait is paused while none of the owner's backends has the request, but the key opens in the end", async () => {
  const { daemon, inbox, site } = await hostLocked(
    { unlock: [{ wait: '3s' }] },
    { config: { limits: { releases_per_minute: 10_000 } } },
  );
  inbox.modes.c = 403;
  const first = (await daemon.get('estate')).json;
  await eventually(async () => {
    const { delayed, available_at } = (await daemon.get('estate')).json;
    expect(delayed ?? site.record('opened').length).toBeTruthy();
    expect(Date.parse(available_at ?? '9999')).toBeGreaterThan(Date.parse(first.available_at));
  });
  await eventually(() => expect(site.record('opened')).toHaveLength(1));
  const [asked, opened] = ['request_opened', 'opened'].map((event) => Date.parse(site.record(event)[0].time));
  expect(opened - asked).toBeGreaterThan(5900);
});
