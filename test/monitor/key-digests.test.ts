import { expect, test } from 'vitest';
import { hashPassword } from '../../src/auth/password.ts';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { contents } from '../support/backup.ts';
import { eventually, KEY_TEXT, keyConfig, PASSWORD, serveSite } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { QUICK } from '../support/monitor.ts';

const warningsOf = async (daemon) => (await daemon.get('health')).json.warnings;

test('a file that was changed by hand is a warning until it is accepted, even after a rename', async () => {
  const { site, daemon, inbox } = await serveSite({ config: { monitor: QUICK } });
  await json(site, ['key', 'rotate', 'backup', '--generate', 'hex']);
  expect(await warningsOf(daemon)).toEqual([]);

  site.write({ 'key.txt': 'the stump' });
  await eventually(() => expect(inbox.to('health', /Key file changed: backup/)).toHaveLength(1));
  const tested = await site.cli(['key', 'test', 'backup', '--url', daemon.url], { input: PASSWORD });
  expect(tested).toMatchObject({ code: 0, stderr: expect.stringContaining('may not be the key') });
  expect(tested.stdout).not.toContain('matches');

  site.config.keys = { renamed: site.config.keys.backup };
  site.save();
  await daemon.reload();
  expect(await warningsOf(daemon)).toEqual([expect.stringContaining('key accept renamed')]);
  expect((await json(site, ['key', 'accept', 'renamed'])).changed).toBe(true);
  expect([await warningsOf(daemon), site.record('key_accepted').length]).toEqual([[], 1]);
  expect(JSON.stringify([daemon.output, inbox.messages, site.record()])).not.toContain(
    sha256('the stump').slice(0, 12),
  );
});

test("sealing or removing a key erases its digest from the database's files, with or without a daemon", async () => {
  const ids = Array.from({ length: 150 }, (_, i) => `k${i}`);
  const { site, daemon } = await serveSite({
    config: { keys: Object.fromEntries(ids.map((id) => [id, keyConfig(id, { file: id })])) },
    files: Object.fromEntries(ids.map((id) => [id, `pin of ${id}`])),
  });
  const stored = () => {
    const bytes = Object.values(contents(site.dir, /^state/)).join();
    return ids.filter((id) => bytes.includes(sha256(`pin of ${id}`)));
  };
  expect(stored()).toEqual(ids);
  for (const id of ids.slice(4)) delete site.config.keys[id];
  site.save();
  await json(site, ['key', 'seal', 'k0']);
  expect(stored()).toEqual(['k1', 'k2', 'k3']);
  await daemon.stop('SIGKILL');
  await json(site, ['key', 'remove', 'k1']);
  expect(stored()).toEqual(['k2', 'k3']);
});

test("a new hash of a sealed key's own password is an incident until a release opens the key", async () => {
  const sealed = await seal(Buffer.from(KEY_TEXT), PASSWORD);
  const keys = { backup: keyConfig('backup', { sealed: true, sha256: sha256(sealed) }) };
  const { site, daemon, inbox } = await serveSite({ config: { keys, monitor: QUICK }, files: { 'key.txt': sealed } });
  keys.backup.password_hash = await hashPassword(PASSWORD);
  site.save();
  await daemon.reload();
  await eventually(() => expect(inbox.to('health', /Incident: key file backup/)).toHaveLength(1));
  expect(await site.cli(['key', 'accept', 'backup'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('passwd backup'),
  });
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
  await eventually(() => expect(inbox.to('health', /All clear: key file backup/)).toHaveLength(1));
});
