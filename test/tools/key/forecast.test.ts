// The forecast as the commands show it. slow/estate-years.test.ts holds it to what the daemon does.
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { DAY } from '../../../src/util/time.ts';
import { ownersAccounts } from '../../../tools/forecast/accounts.ts';
import { Forecaster } from '../../../tools/forecast/forecast.ts';
import { HASH, keyConfig, makeSite } from '../../support/daemon.ts';

const SILENCE = { silence: '90d', grace: '14d' };
const mail = (username, more) => ({
  backend: 'email',
  ...{ smtp_server: '127.0.0.1', username, password: 'a mail password', from: 'a@example.org', to: 'b@example.org' },
  ...more,
});

/** The owner reads `a` and `mail`, and `family_mail` sends with the same login. `b` and `c` are other people's. */
async function estateSite(key, { successors = {}, owner } = {}) {
  const site = await makeSite({
    backends: { mail: mail('ana'), family_mail: mail('Ana') },
    config: {
      owner: { password_hash: HASH, backends: ['a', 'mail'], ...owner },
      keys: { estate: keyConfig('estate', { backends: ['b'], ...key }) },
    },
  });
  for (const [name, successor] of Object.entries(successors)) site.backends[name].successor = successor;
  site.save();
  return site;
}

async function forecastOf(key, { closesAfter = 0, pause = 0, ...more } = {}) {
  const config = loadConfig((await estateSite(key, more)).file);
  const forecaster = new Forecaster(config, { closesAfter: closesAfter * DAY, pauseLeft: pause * DAY });
  return forecaster.forecast(config.keys.get('estate'));
}

test.each([
  ['no rules', {}, {}, 0],
  ['a wait that the owner is not told of', { unlock: [{ wait: '14d' }] }, {}, 28],
  ['a wait that the owner is told of', { unlock: [{ wait: '14d' }] }, { closesAfter: 1 }, 14],
  ['a wait that a successor is told of', { unlock: [{ wait: '60d' }] }, { successors: { a: 'b' } }, 90],
  ['a silence, with accounts that stay open', { unlock: [SILENCE] }, { closesAfter: 91 }, 104],
  ['a silence after a pause', { unlock: [SILENCE] }, { closesAfter: 999, pause: 100 }, 204],
  ['a silence with a successor', { unlock: [SILENCE] }, { successors: { a: 'c' } }, 104],
  [
    'a silence whose warning waits for a successor',
    { unlock: [SILENCE] },
    { successors: { a: 'c' }, closesAfter: 80 },
    124,
  ],
  [
    'a chain whose first successor is gone too',
    { backends: ['a'] },
    { successors: { a: 'family_mail', family_mail: 'c' } },
    30,
  ],
  ['a wait and a silence', { unlock: [{ ...SILENCE, wait: '1d' }] }, { successors: { a: 'c' } }, 104],
  ['approvals', { unlock: [{ approvals: 1 }], approvers: { bo: { password_hash: HASH } } }, {}, 0],
])('gives the day of a key with %s', async (_, key, scenario, day) => {
  expect(await forecastOf(key, scenario)).toMatchObject({ outlivesOwner: true, availableIn: day * DAY, reasons: [] });
});

test.each([
  [{ backends: ['a'] }, {}, /needs a to confirm, and a is one of your own.*backend set a successor=OTHER/],
  [{ backends: ['family_mail'], unlock: [{ wait: '1d' }] }, {}, /family_mail sends with the same login/],
  [{ backends: ['a'] }, { successors: { a: 'family_mail' } }, /backend set family_mail successor=OTHER/],
  [{ unlock: [SILENCE] }, {}, /none of them outlives you/],
  [{ unlock: [] }, {}, /Only your grant/],
  [{ unlock: [{ wait: '36000d' }], expires: '2090-01-01' }, {}, /expires at 2090-01-01/],
  [{ disabled: true }, {}, /It is disabled/],
])('says why %j never opens', async (key, scenario, reason) => {
  expect(await forecastOf(key, scenario)).toMatchObject({
    outlivesOwner: false,
    reasons: [expect.stringMatching(reason)],
  });
});

test('warns of what could keep a key locked all the same', async () => {
  const warnings = async (key, more) => (await forecastOf(key, more)).warnings.join('\n');
  const owner = { checkin_tokens: { cron: { hash: 'a'.repeat(64) } } };
  expect(await warnings({ unlock: [SILENCE] }, { owner, closesAfter: 999 })).toMatch(/cron.*owner\.confirm_every/);
  const limited = { owner: { ...owner, confirm_every: '1y' }, closesAfter: 999 };
  expect(await warnings({ unlock: [SILENCE] }, limited)).toMatch(/delay these dates by up to 365 days/);
  expect(await warnings({ unlock: [{ wait: '1d' }] }, { owner })).toBe('');
  expect(await warnings({ unlock: [{ wait: '1d' }, SILENCE] })).toMatch(/only if its holder asks/);
  expect(await warnings({ backends: ['a'] }, { closesAfter: 9 })).toMatch(/only until your accounts are closed/);
});

test("the same user name on another server is not the owner's login", async () => {
  const site = await estateSite({ backends: ['family_mail', 'elsewhere'] });
  site.backends.elsewhere = mail('ana', { smtp_server: 'localhost' });
  site.save();
  expect([...ownersAccounts(loadConfig(site.file))].sort()).toEqual(['a', 'family_mail', 'mail']);
});

test('every command says that a key would never open, until it has a successor', async () => {
  const site = await estateSite({ unlock: [{ wait: '7d' }] });
  const json = async (...args) => JSON.parse((await site.cli([...args, '--json'])).stdout);
  const NEVER = /estate: it would never open.*backend set a successor=OTHER/;

  expect((await site.cli(['key', 'set', 'estate', '--unlock', 'silence=90d,grace=14d'])).stderr).toMatch(NEVER);
  expect((await json('validate')).warnings).toEqual([expect.stringMatching(NEVER)]);
  expect((await json('status')).keys[0].outlives_owner).toBe(false);
  const card = await site.cli(['key', 'card', 'estate', '--url', 'https://keys.example.org']);
  expect(card.stdout).toContain('This stops working once the accounts of the owner are closed');
  expect(card.stderr).toMatch(NEVER);

  await site.cli(['backend', 'set', 'a', 'successor=c', 'successor_after=100d', '--no-test']);
  expect((await json('validate')).warnings).toEqual([]);
  const forecast = await json('key', 'forecast', 'estate', '--closes-after', '10d');
  expect(forecast).toMatchObject({ key_id: 'estate', outlives_owner: true, reasons: [] });
  expect(forecast.timeline.map(({ day, event, told }) => `${day} ${event} ${told}`)).toEqual([
    '10 accounts_closed ',
    '60 successor_warned c',
    '67 checkin_due ',
    '90 checkin_overdue ',
    '110 successor_started c',
    '110 grace_started ',
    '124 opened c',
    '124 released b',
  ]);
  const later = await site.cli(['key', 'card', 'estate', '--url', 'https://keys.example.org']);
  expect(later.stdout).toContain('allow at least 114 days');
});

test('a successor counts as a use of a backend, and the only backend of an owner gets a warning', async () => {
  const site = await estateSite({}, { successors: { a: 'c' }, owner: { backends: ['a'] } });
  expect((await site.cli(['validate'])).stderr).toMatch(
    /a is the only one of owner.backends.*redirects its alerts to c/,
  );
  expect(await site.cli(['backend', 'remove', 'c'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('successor of a'),
  });
  expect((await site.cli(['backend', 'remove', 'c', '--replace-with', 'b'])).code).toBe(0);
  expect((await site.cli(['backend', 'list'])).stdout).toMatch(/\nb +ntfy +key estate, successor of a/);
});
