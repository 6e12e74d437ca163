import { expect, test } from 'vitest';
import { eventually, hostSite } from '../support/daemon.ts';
import { startHeartbeat } from '../support/monitor.ts';

test('fetches heartbeat_url after checks that pass and only then', async () => {
  const heartbeat = await startHeartbeat();
  const { inbox } = await hostSite({ config: { monitor: heartbeat.monitor } });
  await heartbeat.checks('up', 2);
  expect(inbox.messages).toEqual([]);
  inbox.modes.a = 500;
  await heartbeat.checks('down', 3);
  inbox.modes.a = undefined;
  await heartbeat.checks('up', 2);
  expect(heartbeat.calls.join(' ')).toMatch(/^(up ){2,}(down ){3,}(up ?){2,}$/);
});

test('warns of a heartbeat that is not accepted, without showing its address', async () => {
  const heartbeat = await startHeartbeat();
  const { site, daemon, inbox } = await hostSite({ config: { monitor: heartbeat.monitor } });
  const warnings = async () => JSON.parse((await site.cli(['status', '--json'])).stdout).warnings.join();
  const answers = [
    [[302, '', { location: '/elsewhere' }], /a redirect/],
    [[200, 'OK (not found)'], /HTTP 200 without a confirmation/],
    [[404, heartbeat.monitor.heartbeat_url], /HTTP 404/],
    [[200, '{"ok":false}'], /HTTP 200 without a confirmation/],
  ];
  for (const [answer, words] of answers) {
    heartbeat.answer = answer;
    await heartbeat.checks('up', 2);
    expect(await warnings()).toMatch(words);
  }
  await eventually(() => expect(inbox.to('health', /heartbeat_url could not be fetched/)).toHaveLength(1));
  expect(new Set(heartbeat.calls)).toEqual(new Set(['up']));
  expect(daemon.output + JSON.stringify(inbox.messages) + (await warnings())).not.toContain('planted');

  heartbeat.answer = [200, 'OK'];
  await heartbeat.checks('up', 2);
  expect(await warnings()).not.toContain('heartbeat');
});
