import { expect, test } from 'vitest';
import { HASH, KEY_TEXT, keyConfig, PASSWORD, serveSite, writeFiles } from '../../support/daemon.ts';

test('does a real release, never prints the key, and explains each failure', async () => {
  const keys = { backup: keyConfig('backup'), slow: keyConfig('slow', { unlock: [{ wait: '7d' }] }) };
  const { site, daemon, inbox } = await serveSite({
    config: { keys, owner: { password_hash: HASH, backends: ['c'] } },
  });
  site.config.server.port = Number(new URL(daemon.url).port);
  site.save();
  const run = async (args, input = PASSWORD) => {
    const { code, stdout, stderr } = await site.cli(['key', 'test', ...args], { input });
    expect(stdout + stderr).not.toContain(KEY_TEXT);
    return `${code} ${stdout}${stderr}`;
  };
  expect(await run(['backup', '--json'])).toMatch(/^0 .*"released":true.*"matches_file":true/);
  expect(site.record('released')).toHaveLength(1);
  expect(await run(['backup'], 'wrong')).toMatch(/^1 .*password is wrong/);
  expect(await run(['slow'])).toMatch(/^1 .*The login works. It opens at .*deny slow/);
  expect(await run(['backup', '--url', 'ftp://127.0.0.1'])).toMatch(/^2 .*https/);

  writeFiles(site.dir, { 'other.txt': 'another key' });
  site.config.keys.backup.file = 'other.txt';
  site.save();
  expect(await run(['backup'])).toMatch(/^1 .*not what .*other.txt holds.*reload/);
  inbox.modes.b = 403;
  expect(await run(['backup'])).toMatch(/^1 .*Failed: b\./);
  await daemon.stop();
  expect(await run(['backup'])).toMatch(/^1 .*Is the daemon running/);
});
