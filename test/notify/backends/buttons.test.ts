import { expect, test } from 'vitest';
import { eventually, HASH, hostSite, keyConfig, PASSWORD } from '../../support/daemon.ts';
import { DENY_LINK, failureOf, pair } from '../../support/providers/backend.ts';
import { standIn } from '../../support/providers/index.ts';

const DENY = { label: 'Deny', url: DENY_LINK, post: true };
const PAGE = { label: "Owner's page", url: 'https://keys.example.org/owner' };

const BUTTONS = {
  ntfy: ({ url }) => ({ click: url }),
  pushover: ({ url, label }) => ({ url, url_title: label }),
  telegram: ({ url, label }) => ({ reply_markup: { inline_keyboard: [[{ text: label, url }]] } }),
  gotify: ({ url }) => ({ extras: { 'client::notification': { click: { url } } } }),
};

test.each(Object.keys(BUTTONS))(
  '%s shows a link as a button, and sends the alert without it if it is refused',
  async (type) => {
    const { provider, send, last } = await pair(type);
    for (const link of [DENY, PAGE]) {
      await send({ link });
      expect(last().body).toMatchObject(BUTTONS[type](link));
    }
    Object.assign(provider, { fault: [400, {}], faultsLeft: 1 });
    await send({ link: DENY });
    expect(provider.messages).toHaveLength(3);
    expect(last().body).not.toMatchObject(BUTTONS[type](DENY));
    expect(last().text).toContain(DENY_LINK);

    // Neither is about the button, and after the first the alert may have been stored.
    provider.requests.length = 0;
    provider.fault = 'an empty object';
    await failureOf(send({ link: DENY }));
    provider.revoked = true;
    await failureOf(send({ link: DENY }));
    expect(provider.requests).toHaveLength(2);
  },
);

test.each([
  ['telegram', 'http://keys:8080/deny/a'],
  ['pushover', `${DENY_LINK}${'a'.repeat(512)}`],
  ['ntfy', `${DENY_LINK}${'a'.repeat(4096)}`],
])('%s gets the alert even if it refuses the link as too long', async (type, url) => {
  const { provider, send } = await pair(type);
  await send({ link: { ...DENY, url } });
  expect([provider.requests.length, provider.messages.length]).toEqual([2, 1]);
});

test('ntfy posts from the notification only where the link is for that', async () => {
  const { send, last } = await pair('ntfy');
  await send({ link: DENY });
  expect(last().body.actions).toEqual([{ action: 'http', label: 'Deny', url: DENY_LINK, method: 'POST', clear: true }]);
  await send({ link: PAGE });
  expect(last().body).not.toHaveProperty('actions');
});

test("pushover's configured url comes first", async () => {
  const { send, last } = await pair('pushover', { url: 'tel:112' });
  await send({ link: DENY });
  expect([last().body.url, last().body.url_title]).toEqual(['tel:112', undefined]);
});

test('a denial and a grant each stop the repeating alert of their own request', async () => {
  const [siren, quiet] = [await standIn('pushover'), await standIn('pushover')];
  const locked = (id) => keyConfig(id, { backends: ['siren', 'quiet'], unlock: [{ wait: '2d' }] });
  const { daemon } = await hostSite({
    backends: { siren: { ...siren.section, priority: 2 }, quiet: quiet.section },
    config: { owner: { password_hash: HASH, backends: ['c'] }, keys: { one: locked('one'), two: locked('two') } },
  });
  const answer = (path) => daemon.request(`/owner/keys/${path}`, { method: 'POST', auth: `owner:${PASSWORD}` });
  const sounding = () => siren.sounding().map(({ body }) => body.title);
  for (const id of ['one', 'two']) await daemon.get(id);
  expect(sounding()).toEqual(['Key requested: one', 'Key requested: two']);
  expect((await answer('one/deny')).status).toBe(200);
  await eventually(() => expect(sounding()).toEqual(['Key requested: two']));
  expect((await answer('two/grant')).status).toBe(200);
  await eventually(() => expect(sounding()).toEqual([]));
  expect(quiet.requests.filter(({ route }) => route.includes('cancel'))).toEqual([]);
});
