import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { KEY_TEXT, keyConfig, serveSite } from '../support/daemon.ts';

test('releases the key with the documented answer, after both alerts and the audit entries', async () => {
  const keys = { backup: keyConfig('backup', { backends: ['b', 'a'], message: '🚨 Backup key accessed' }) };
  const { site, daemon, inbox } = await serveSite({ config: { keys } });
  const { status, headers, json } = await daemon.get('backup');

  expect(status).toBe(200);
  expect(headers['cache-control']).toBe('no-store');
  expect(json).toEqual({
    success: true,
    key_id: 'backup',
    key_part: KEY_TEXT,
    timestamp: expect.closeTo(Date.now() / 1000, -2),
    notified_backends: ['b', 'a'],
    release_id: expect.stringMatching(/^[0-9a-f-]{36}$/),
  });
  for (const topic of ['a', 'b']) {
    const [alert, ...more] = inbox.to(topic);
    expect(more).toEqual([]);
    expect(alert.priority).toBe(5);
    for (const fact of ['🚨 Backup key accessed', 'Key: backup', 'Source: 127.0.0.1', json.release_id, hostname()]) {
      expect(alert.message).toContain(fact);
    }
    expect(alert.message).toMatch(/Time: \d{4}-.*Z/);
  }
  const entry = { key_id: 'backup', release_id: json.release_id, source: '127.0.0.1' };
  expect(site.record()).toMatchObject([
    { event: 'requested', ...entry },
    { event: 'released', ...entry, receipts: { a: expect.any(String), b: expect.any(String) } },
  ]);
});

test('gives text trimmed, other files as base64, and any file exactly with format=raw', async () => {
  const files = {
    text: Buffer.from('\ufeff  pässwörd line\r\nsecond \r\n'),
    binary: Buffer.from([0xff, 0x00, 0x20, 0x0a]),
    utf16: Buffer.from('abc\n', 'utf16le'),
  };
  const keys = Object.fromEntries(Object.keys(files).map((id) => [id, keyConfig(id, { file: id })]));
  const { daemon } = await serveSite({ config: { keys }, files });

  const { json } = await daemon.get('text');
  expect([json.key_part, json.encoding]).toEqual(['pässwörd line\r\nsecond', undefined]);
  for (const id of ['binary', 'utf16']) {
    expect((await daemon.get(id)).json).toMatchObject({ key_part: files[id].toString('base64'), encoding: 'base64' });
  }
  for (const [id, bytes] of Object.entries(files)) expect((await daemon.get(`${id}?format=raw`)).bytes).toEqual(bytes);
});

test('refuses an unknown format before anyone is alerted', async () => {
  const { daemon, inbox } = await serveSite();
  expect((await daemon.get('backup?format=rwa')).json.code).toBe('bad_request');
  expect(inbox.to('a')).toEqual([]);
});
