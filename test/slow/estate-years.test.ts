// Three years with the config of docs/guides/estate.md. Its backends are topics of a stand-in.
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/config/load.ts';
import { DAY } from '../../src/util/time.ts';
import { releaseIn } from '../../tools/forecast/forecast.ts';
import { simulate } from '../../tools/forecast/simulation.ts';
import { KEY_TEXT, makeSite } from '../support/daemon.ts';
import { configExamples, readPage } from '../support/manual.ts';
import { simulateDaemon } from '../support/simulated-daemon.ts';

const GUIDE = 'docs/guides/estate.md';
const config = parse(configExamples(GUIDE)[0]);
const { route, username, file } = config.keys.estate;

async function startEstate() {
  const site = await makeSite({ config, topics: ['phone', 'mail', 'ben', 'clara'], files: { [file]: KEY_TEXT } });
  for (const [, name, successor] of readPage(GUIDE).matchAll(/backend set (\w+) successor=(\w+)/g)) {
    site.backends[name].successor = successor;
  }
  site.save();
  return { site, inbox: site.inbox, world: await simulateDaemon(site) };
}

/** The owner checks in every 80 days. Once the phone is broken for 60, in which they check in every 12. */
async function live({ inbox, world }, days) {
  const checkIn = () => world.request('POST', '/owner/checkin', 'owner');
  inbox.modes.phone = 401;
  for (let i = 0; i < 5; i++) await world.pass(12, 3).then(checkIn);
  inbox.modes.phone = undefined;
  while (world.day < days) {
    await world.pass(Math.min(80, days - world.day), 20);
    await checkIn();
    await world.restart();
  }
}

function forecastDay(site, closings, holderAsks) {
  const loaded = loadConfig(site.file);
  const times = new Map(Object.entries(closings).map(([name, day]) => [name, day * DAY]));
  const scenario = { config: loaded, key: loaded.keys.get('estate'), start: Date.now(), closings: times, holderAsks };
  return releaseIn(simulate(scenario)) / DAY;
}

test.each([
  // The days after the owner's death on which each account is closed, whether the holder asks, and the guide's day.
  [{ phone: 0, mail: 0 }, true, 28],
  [{ phone: 0, mail: 0 }, false, 104],
  [{ phone: 80, mail: 80 }, false, 124],
  [{ phone: 0, mail: 5 }, true, 14],
  [{ mail: 0, phone: 5 }, true, 14],
  [{ phone: 20, mail: 85 }, false, 104],
  [{ phone: 70, mail: 88 }, false, 114],
  [{ mail: 20, phone: 85 }, false, 129],
])(
  'with the accounts closed on %j (the holder asks: %s), the key is fetched on day %i',
  async (closings, holderAsks, day) => {
    const estate = await startEstate();
    const { site, inbox, world } = estate;
    expect(forecastDay(site, closings, holderAsks)).toBe(day);
    await live(estate, 3 * 365 - day);
    expect(site.record().filter(({ event }) => /^(successor|opened|grace)/.test(event))).toEqual([]);
    expect(inbox.to('clara').filter(({ title }) => !title.includes('TEST'))).toEqual([]);

    const fetchKey = () => world.request('GET', route, username);
    for (let today = 0; today < day; today++) {
      for (const [name, closing] of Object.entries(closings))
        if (closing === today + 1 || closing === 0) inbox.modes[name] = 401;
      if (today === 0) await world.restart();
      if (holderAsks) expect(await fetchKey()).toMatchObject({ code: 'locked', state: 'waiting' });
      expect(inbox.to('ben', /Key is open/), `day ${today}`).toEqual([]);
      await world.pass(1);
    }

    expect(world.day).toBe(3 * 365);
    expect(inbox.to('ben', /Key is open/)).toHaveLength(1);
    expect(await fetchKey()).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['ben'] });
    const [{ receipts }] = site.record('released');
    expect(inbox.to('ben').map(({ id }) => id)).toContain(receipts.ben);
  },
);
