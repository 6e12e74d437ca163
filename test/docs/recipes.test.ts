// The recipes of docs/unlock.md as they are printed, with their real times.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { DAY, HOUR } from '../../src/util/time.ts';
import { eventually, KEY_TEXT, makeSite, PASSWORD } from '../support/daemon.ts';
import { withStore } from '../support/database.ts';
import { backendsIn, configExamples } from '../support/manual.ts';

const [TEAM, ESTATE, TRAVELLER] = configExamples('docs/unlock.md').map((text) => parse(text));
const PUBLIC_URL = 'https://keys.example.org';
const SLOW = { timeout: 180_000 };

async function serve(recipe) {
  const [key] = Object.values(recipe.keys);
  const config = { ...recipe, server: { public_url: PUBLIC_URL } };
  const site = await makeSite({ hosted: true, config, topics: backendsIn(recipe), files: { [key.file]: KEY_TEXT } });
  let daemon = await site.start();
  const post = (path, user) => daemon.request(path, { method: 'POST', auth: user && `${user}:${PASSWORD}` });
  return {
    post,
    approve: async (user) => expect((await post(`${key.route}/approve`, user)).status).toBe(200),
    ask: async () => (await daemon.request(key.route, { auth: `${key.username}:${PASSWORD}` })).json,
    heard: (topic, pattern) => eventually(() => site.inbox.to(topic, pattern).at(-1).message),
    recorded: (event) => eventually(() => expect(site.record(event)).not.toEqual([])),
    /** Leaves the saved running time as if the daemon had run for so much longer. */
    async pass(ms) {
      await daemon.stop();
      const clock = `const table = store.table('clock'), saved = table.get('running');`;
      await withStore(site, `${clock} table.set('running', { ...saved, run: saved.run + ${ms} })`);
      daemon = await site.start();
    },
  };
}

test('the team: two approvals within the hour open it for four, and one colleague waits two days', SLOW, async () => {
  const { ask, approve, heard, pass } = await serve(TEAM);
  expect(await ask()).toMatchObject({ code: 'locked', state: 'waiting' });
  await heard('finance_mail', /Approve: https:\/\/keys.example.org\/emergency-key-root\/approve/);
  await approve('ops');
  await heard('phone', /ops approved/);
  await pass(2 * HOUR);
  await approve('security');
  expect((await ask()).code).toBe('locked');
  await approve('finance');
  expect(await ask()).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['team_chat', 'mail'] });

  await pass(4 * HOUR);
  expect((await ask()).code).toBe('locked');
  await pass(47 * HOUR);
  await heard('phone', /Last warning/);
  expect((await ask()).code).toBe('locked');
  await pass(HOUR);
  expect((await ask()).key_part).toBe(KEY_TEXT);
});

test('the estate: the owner can refuse for two weeks, and after that the family has it', SLOW, async () => {
  const { ask, post, heard, pass } = await serve(ESTATE);
  await ask();
  const [, link] = (await heard('phone', /Deny: /)).match(/Deny: (\S+)/);
  await pass(13 * DAY);
  expect((await post(link.replace(PUBLIC_URL, ''))).status).toBe(200);
  expect((await ask()).state).toBe('denied');

  await pass(DAY);
  expect((await ask()).state).toBe('waiting');
  await pass(13 * DAY);
  expect((await ask()).code).toBe('locked');
  await pass(DAY);
  expect((await ask()).key_part).toBe(KEY_TEXT);
});

test('the estate: if nobody asks, the family is told after three silent months and a warning', SLOW, async () => {
  const { ask, heard, recorded, pass } = await serve(ESTATE);
  await pass(70 * DAY);
  await heard('mail', /Time to check in/);
  await pass(20 * DAY);
  await heard('phone', /check-in overdue/);
  await recorded('grace_started');
  await pass(14 * DAY);
  const notice = await heard('family_mail', /Key is open/);
  expect(notice).toContain('Call the notary first');
  expect(notice).toContain(`${PUBLIC_URL}/emergency-key-estate`);
  expect(notice).not.toContain(KEY_TEXT);
  expect((await ask()).key_part).toBe(KEY_TEXT);
});

test('the traveller: it takes missed check-ins and a wait, and the token closes it again', SLOW, async () => {
  TRAVELLER.owner.checkin_tokens.phone.hash = createHash('sha256').update('thetoken').digest('hex');
  const { ask, post, heard, recorded, pass } = await serve(TRAVELLER);
  await pass(2 * DAY);
  expect((await post('/checkin/thetoken')).status).toBe(200);
  await pass(2 * DAY);
  await ask();
  await pass(13 * HOUR);
  expect((await ask()).code).toBe('locked');

  await pass(11 * HOUR);
  await recorded('grace_started');
  expect((await ask()).code).toBe('locked');
  await pass(DAY);
  await heard('friend_mail', /Key is open/);
  expect((await ask()).key_part).toBe(KEY_TEXT);

  await post('/checkin/thetoken');
  expect((await ask()).code).toBe('locked');
});
