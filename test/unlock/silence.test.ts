import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig } from '../support/daemon.ts';
import { hostLocked } from '../support/unlock.ts';

const hash = (token) => createHash('sha256').update(token).digest('hex');

test('grace starts with the confirmed warning, holders are told until they confirm, and a check-in closes', async () => {
  const { daemon, inbox, site, owner } = await hostLocked({ unlock: [{ silence: '2s', grace: '1s' }] });
  inbox.modes.c = 403;
  inbox.modes.holder = 403;
  const unconfirmed = (title) => daemon.logs.filter(({ msg }) => msg.includes(`sent again: ${title}`)).length;
  // The second try is two seconds after the first, and so after the end of any grace that had begun.
  await eventually(() => expect(unconfirmed('Last warning')).toBeGreaterThan(1));
  expect(site.record('opened')).toEqual([]);

  inbox.modes.c = undefined;
  await daemon.reload();
  await eventually(() => expect(unconfirmed('Key is open')).toBeGreaterThan(0));
  expect(inbox.to('c', /check-in overdue/)).toMatchObject([{ priority: 5 }]);
  inbox.modes.holder = undefined;
  await eventually(() => expect(inbox.to('holder', /is open/)).toHaveLength(1));
  expect((await daemon.get('estate')).json.key_part).toBe(KEY_TEXT);

  await owner('pause?for=1d');
  expect((await daemon.get('estate')).status).toBe(423);
  await eventually(() => expect(inbox.to('holder', /is closed/)).toHaveLength(1));
});

test('a token checks in, within its own limits, and is never logged or recorded', async () => {
  const checkin_tokens = {
    laptop: { hash: hash('laptopsecret').toUpperCase() },
    cron: { hash: hash('cronsecret'), allow_get: true },
    office: { hash: hash('officesecret'), allow_from: ['192.0.2.0/24'] },
  };
  const { daemon, site } = await hostLocked({ unlock: [{ silence: '60d' }] }, { owner: { checkin_tokens } });
  const status = async (method, token, headers) =>
    (await daemon.request(`/checkin/${token}`, { method, headers })).status;

  expect(await status('GET', 'laptopsecret')).toBe(405);
  expect(await status('HEAD', 'cronsecret')).toBe(405);
  expect(await status('POST', 'officesecret')).toBe(403);
  expect(await status('POST', 'wrongsecret')).toBe(404);
  expect(await status('POST', hash('laptopsecret'))).toBe(404);
  expect(site.record('checkin')).toEqual([]);

  expect(await status('POST', 'laptopsecret')).toBe(200);
  expect(await status('GET', 'cronsecret')).toBe(200);
  expect(await status('POST', 'officesecret', { 'x-forwarded-for': '192.0.2.9' })).toBe(200);
  expect(site.record('checkin').map(({ by }) => by)).toEqual(['token laptop', 'token cron', 'token office']);
  expect(daemon.output + JSON.stringify(site.record())).not.toMatch(/[a-z]secret/);
});

test('guesses at a token meet the failure limit, which only a right deny link passes', async () => {
  const options = { owner: { checkin_tokens: { laptop: { hash: hash('right') } } } };
  const config = { limits: { failures_per_minute: 1 } };
  const { daemon, denyLink } = await hostLocked({ unlock: [] }, { ...options, config });
  await daemon.get('estate');
  const statuses = [];
  for (const path of ['/checkin/one', '/deny/two', '/checkin/right', denyLink()]) {
    statuses.push((await daemon.request(path, { method: 'POST' })).status);
  }
  expect(statuses).toEqual([404, 429, 429, 200]);
});

test('with 100 keys, the owner gets one message for each stage of a silence, and holders one for each key', async () => {
  const unlock = [{ silence: '2s', grace: '1s' }];
  const ids = Array.from({ length: 100 }, (_, i) => `k${i}`);
  const keys = Object.fromEntries(
    ids.map((id, i) => [id, keyConfig(id, { unlock, holder_backends: i < 3 ? ['holder'] : undefined })]),
  );
  const { inbox, site, owner } = await hostLocked({}, { config: { keys } });
  await eventually(() => expect(inbox.to('c', /is open/)).toHaveLength(1));
  await eventually(() => expect(inbox.to('holder', /is open/)).toHaveLength(3));
  await owner('pause?for=1d');
  await eventually(() => expect(inbox.to('c', /is closed/)).toHaveLength(1));
  expect(inbox.to('c', /overdue/)).toHaveLength(1);
  expect(inbox.to('c').length).toBeLessThanOrEqual(4);
  for (const { message } of inbox.to('c')) expect(message).toMatch(/100 keys[\s\S]*Keys: k0, .* and 90 more/);
  expect(site.record('opened')).toHaveLength(100);
});
