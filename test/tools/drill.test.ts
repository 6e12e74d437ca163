import { expect, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig, makeSite } from '../support/daemon.ts';

const keys = { backup: keyConfig('backup'), other: keyConfig('other', { backends: ['a'] }) };
const topics = (site) =>
  site.inbox.messages
    .splice(0)
    .map(({ topic }) => topic)
    .sort();

test("sends a marked test at normal priority through each of a key's backends, and prints the receipts", async () => {
  const site = await makeSite({ config: { keys } });
  const { code, stdout } = await site.cli(['drill', 'backup']);
  expect(code).toBe(0);
  for (const { id, topic, title, message, priority } of site.inbox.messages) {
    expect(stdout).toMatch(new RegExp(`^${topic} +confirmed +\\d+ ms +${id}$`, 'm'));
    expect([title, priority]).toEqual(['TEST: emergency-access drill', 3]);
    expect(message).toContain('Key: backup');
    expect(message).not.toContain(KEY_TEXT);
  }
  expect(topics(site)).toEqual(['a', 'b']);
});

test.each([
  [[], ['a', 'b']],
  [['--backends', 'c'], ['c']],
  [['--all'], ['a', 'b', 'health']],
])('with %j it sends once to each of %j', async (args, expected) => {
  const site = await makeSite({ config: { keys } });
  const { success, results } = JSON.parse((await site.cli(['drill', '--json', ...args])).stdout);
  expect([success, results.map(({ backend }) => backend), topics(site)]).toEqual([true, expected, expected]);
});

test('sends nothing for a wrong name', async () => {
  const site = await makeSite();
  expect(await site.cli(['drill', 'backup', 'bakup'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/mean backup/),
  });
  expect(await site.cli(['drill', '--backends', 'a,helth'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/mean health/),
  });
  expect((await site.cli(['drill', 'backup', '--all'])).code).toBe(2);
  expect(topics(site)).toEqual([]);
});

test('exits 1 when one does not confirm, and the daemon makes an incident of it', async () => {
  const site = await makeSite();
  site.inbox.modes.b = 403;
  const { code, stdout, stderr } = await site.cli(['drill']);
  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringMatching(/b +FAILED/),
    expect.stringMatching(/^b did not confirm \(login/),
  ]);
  expect((await site.cli(['status'])).stdout).toMatch(/backup is not ready: backend b .*its last message failed/);
  await site.start();
  await eventually(() => expect(site.inbox.to('health', /Incident: backend b/)).toHaveLength(1));
});
