import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig, makeSite, serveSite } from '../support/daemon.ts';

/** Starts a release and holds it at backend `b`. */
async function holdRelease({ daemon, inbox }, options) {
  const held = { answer: undefined, go: undefined };
  await new Promise((arrived) => {
    inbox.modes.b = () =>
      new Promise((go) => {
        inbox.modes.b = undefined;
        held.go = go;
        arrived();
      });
    held.answer = daemon.get('backup', options);
  });
  return held;
}

test('a release in flight ends with the backends that it began with', async () => {
  const served = await serveSite();
  const { daemon, site } = served;
  const { answer, go } = await holdRelease(served);
  site.config.keys.backup.backends = ['c'];
  site.save();
  expect((await daemon.reload()).msg).toBe('Reloaded');
  go();
  expect((await answer).json).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['a', 'b'] });
});

test('a reload brings new keys and drops old ones, and stops the release of a key that it removes', async () => {
  const served = await serveSite();
  const { daemon, site } = served;
  const { answer, go } = await holdRelease(served);
  site.config.keys = { fresh: keyConfig('fresh', { backends: ['c'] }) };
  site.save();
  expect((await daemon.reload()).msg).toBe('Reloaded');
  go();
  expect(await answer).toMatchObject({ status: 403, json: { code: 'key_disabled' } });
  expect([(await daemon.get('backup')).status, (await daemon.get('fresh')).status]).toEqual([404, 200]);
});

test('a reload that disables the key stops a release in flight', async () => {
  const served = await serveSite();
  const { daemon, site, inbox } = served;
  const { answer, go } = await holdRelease(served);
  site.config.keys.backup.disabled = true;
  site.save();
  await daemon.reload();
  go();
  expect((await answer).json.code).toBe('key_disabled');
  expect(site.record('released')).toEqual([]);
  await eventually(() => expect(inbox.to('a', /Not released/)).toHaveLength(1));
});

test('a bad new config leaves the old one serving, and the owner hears of it', async () => {
  const { daemon, site, inbox } = await serveSite();
  writeFileSync(site.file, 'keys:\n  backup:\n    rout: /x\n');
  expect((await daemon.reload()).msg).toMatch(/old config is still active[\s\S]*config.yaml:3: .*Did you mean route/);
  expect((await daemon.get('backup')).status).toBe(200);
  await eventually(() => expect(inbox.to('health', /Reload refused/)).toHaveLength(1));
});

test('SIGTERM takes no new request and lets a release in flight finish', async () => {
  const served = await serveSite();
  const { daemon, site } = served;
  const { answer, go } = await holdRelease(served);
  const exited = daemon.stop();
  await eventually(() => expect(daemon.request('/')).rejects.toThrow('ECONNREFUSED'));
  go();
  expect((await answer).json.key_part).toBe(KEY_TEXT);
  expect(await exited).toEqual([0, null]);
  expect(site.record('released')).toHaveLength(1);
});

test('a client that hangs up changes nothing about the alerts and the record', async () => {
  const served = await serveSite();
  const { daemon, site, inbox } = served;
  const abort = new AbortController();
  const { answer, go } = await holdRelease(served, { signal: abort.signal });
  abort.abort();
  await expect(answer).rejects.toThrow();
  await daemon.request('/nothing');
  go();
  await eventually(() => expect(site.record().map(({ event }) => event)).toEqual(['requested', 'released']));
  expect([inbox.to('a').length, inbox.to('b').length]).toEqual([1, 1]);
  expect((await daemon.get('backup')).status).toBe(200);
});

test("a backend's missing secret file stops only the keys that need it", async () => {
  const keys = { backup: keyConfig('backup'), other: keyConfig('other', { backends: ['c'] }) };
  const site = await makeSite({ config: { keys } });
  site.backends.b = { ...site.backends.b, token: undefined, token_file: 'gone' };
  site.save();
  const daemon = await site.start();
  expect((await daemon.get('backup')).json.failed_backends).toEqual(['b']);
  expect((await daemon.get('other')).status).toBe(200);
});

test('a port that is taken is named, without a stack trace', async () => {
  const { daemon, site } = await serveSite();
  site.config.server.port = new URL(daemon.url).port;
  site.save();
  const stderr = `Cannot listen on ${new URL(daemon.url).host}: it is in use. Is the daemon running already?\n`;
  expect(await site.cli(['serve'])).toMatchObject({ code: 1, stderr });
});

test('outlives the reader of its log', async () => {
  const { daemon } = await serveSite();
  daemon.child.stdout.destroy();
  for (const _ of [1, 2]) expect((await daemon.get('backup')).status).toBe(200);
});
