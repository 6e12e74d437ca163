import { expect, test } from 'vitest';
import { cliUnread } from '../support/cli.ts';
import { HASH, makeSite, serveSite } from '../support/daemon.ts';
import { expectRefused, json, snapshot } from '../support/keys.ts';

test('a token checks in until it is revoked, even by a command that nobody reads, shows its last use, and is stored nowhere', async () => {
  const config = {
    server: { public_url: 'https://keys.example.org' },
    owner: { password_hash: HASH, backends: ['c'] },
  };
  const { site, daemon } = await serveSite({ config });
  const { token, url } = await json(site, ['token', 'add', 'laptop']);
  expect(url).toBe(`https://keys.example.org/checkin/${token}`);
  expect(await site.cli(['token', 'add', 'laptop'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('already'),
  });
  expect(await json(site, ['token', 'list'])).toEqual([{ name: 'laptop', last_used: null, allow_get: false }]);

  const checkIn = async () => (await daemon.request(`/checkin/${token}`, { method: 'POST' })).status;
  expect(await checkIn()).toBe(200);
  expect((await json(site, ['token', 'list']))[0].last_used).toMatch(/^\d{4}-.*Z$/);
  expect(await cliUnread(['token', 'revoke', 'laptop', '--config', site.file])).toBe(0);
  expect(await checkIn()).toBe(404);
  expect(JSON.stringify([snapshot(site.dir), daemon.output])).not.toContain(token);
});

test('needs an owner', async () => {
  await expectRefused(await makeSite(), ['token', 'add', 'laptop'], 1, 'passwd owner');
});
