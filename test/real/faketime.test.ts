import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { serveLocked } from '../support/unlock.ts';

// Preloaded directly, so that the daemon is the process that the test can kill.
const libraries = readdirSync('/usr/lib').find((name) => name.endsWith('-linux-gnu'));
const twoYearsOn = { LD_PRELOAD: `/usr/lib/${libraries}/faketime/libfaketimeMT.so.1`, FAKETIME: '+2y' };

test.each([
  ['the calendar', { ...twoYearsOn, FAKETIME_DONT_FAKE_MONOTONIC: '1' }],
  ['every clock', { ...twoYearsOn, FAKETIME_DONT_FAKE_MONOTONIC: '0' }],
])(
  'killed mid-wait and restarted with %s two years ahead, a key is still locked and keeps its progress',
  async (_, env) => {
    const { daemon, site } = await serveLocked({ unlock: [{ wait: '100s' }, { silence: '30d' }] });
    const secondsLeft = async (running) => {
      const { status, json, headers } = await running.get('estate');
      expect([status, json.state]).toEqual([423, 'waiting']);
      return [(Date.parse(json.available_at) - Date.parse(headers.date)) / 1000, Date.parse(headers.date)];
    };
    await secondsLeft(daemon);
    await sleep(8000);
    const [before] = await secondsLeft(daemon);
    await daemon.stop('SIGKILL');

    const restarted = Date.now();
    const [after, itsTime] = await secondsLeft(await site.start({ env }));
    expect(itsTime - Date.now()).toBeGreaterThan(700 * 86_400_000);
    expect(after).toBeLessThan(97);
    expect(after).toBeGreaterThan(before - (Date.now() - restarted) / 1000 - 3);
    expect(site.record('request_opened')).toHaveLength(1);
    expect([...site.record('opened'), ...site.record('checkin_overdue')]).toEqual([]);
  },
);
