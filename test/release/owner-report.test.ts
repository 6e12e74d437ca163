// Every release is reported to the owner's backends too, through the outbox.
import { expect, test } from 'vitest';
import { eventually, HASH, hostSite, KEY_TEXT, keyConfig } from '../support/daemon.ts';

const withOwner = (backends, more) => hostSite({ config: { owner: { password_hash: HASH, backends }, ...more } });

test('the owner hears of each release once, on the backends that did not get its alert', async () => {
  const { daemon, inbox } = await withOwner(['a', 'c']);
  const ids = (await Promise.all([daemon.get('backup'), daemon.get('backup')])).map(({ json }) => json.release_id);
  await eventually(() => expect(inbox.to('c', /Key released: backup/)).toHaveLength(2));
  await daemon.stop();
  for (const id of ids) expect(['a', 'c'].map((topic) => inbox.to(topic, new RegExp(id)).length)).toEqual([1, 1]);
});

test('a report does not hold the key, and outlives a restart and the key itself', async () => {
  const { daemon, inbox, site } = await withOwner(['c']);
  inbox.modes.c = 403;
  const { json } = await daemon.get('backup');
  expect(json).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['a', 'b'] });
  await daemon.stop();

  site.config.keys = { other: keyConfig('other') };
  site.save();
  const again = await site.start();
  await eventually(() => expect(again.output).toContain('will be sent again: Key released'));
  inbox.modes.c = undefined;
  await eventually(() => expect(inbox.to('c', new RegExp(`Release: ${json.release_id}`))).toHaveLength(1));
});

test('a refused release is not reported', async () => {
  const { daemon, inbox } = await withOwner(['c']);
  inbox.modes.b = 403;
  expect((await daemon.get('backup')).status).toBe(503);
  inbox.modes.b = undefined;
  const { release_id } = (await daemon.get('backup')).json;
  await eventually(() => expect(inbox.to('c', new RegExp(release_id))).toHaveLength(1));
  expect(inbox.to('c', /Key released/)).toHaveLength(1);
});

test('unsent reports cannot fill the outbox', async () => {
  const { daemon, inbox } = await withOwner(['c'], { limits: { releases_per_minute: 100 } });
  inbox.modes.c = 403;
  let last;
  for (let i = 0; i < 24; i++) last = (await daemon.get('backup')).json.release_id;
  inbox.modes.c = undefined;
  await daemon.reload();
  await eventually(() => expect(inbox.to('c', /Key released/)).toHaveLength(21));
  expect(inbox.to('c', /The audit log has them all/)).toMatchObject([{ message: expect.stringContaining(last) }]);
});
