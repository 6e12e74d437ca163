import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { splitSecret } from '../../tools/keys/shares.ts';
import { identityFile, RECIPIENT } from '../support/backup.ts';
import { cli, tempDir } from '../support/cli.ts';
import { eventually, hostSite, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { fetchKey, json } from '../support/keys.ts';
import { NAVIGATE } from '../support/unlock.ts';

const MIB = 2 ** 20;
const LARGEST = Buffer.concat([Buffer.from('%PDF-'), randomBytes(16 * MIB - 5)]);

test('a sealed key of 16 MiB is released whole, under a fitting name', async () => {
  const site = await makeSite({ files: { will: LARGEST } });
  const added = await json(site, ['key', 'add', 'will', '--file', 'will', '--seal', '--backends', 'a'], {
    cwd: site.dir,
  });
  const daemon = await site.start();
  const { headers, bytes } = await fetchKey(daemon, added, '?format=raw');
  expect(sha256(bytes)).toBe(sha256(LARGEST));
  expect(headers).toMatchObject({
    'content-disposition': 'attachment; filename="will.pdf"',
    'content-type': 'application/octet-stream',
  });
  const { key_part, ...fields } = (await fetchKey(daemon, added)).json;
  expect(sha256(Buffer.from(key_part, 'base64'))).toBe(sha256(LARGEST));
  expect(fields).toMatchObject({ success: true, key_id: 'will', encoding: 'base64', notified_backends: ['a'] });
});

test('a sealed key of 16 MiB is backed up and restored', async () => {
  const sealed = await seal(LARGEST, PASSWORD);
  const keys = { will: keyConfig('will', { file: 'will.age', sealed: true, sha256: sha256(sealed) }) };
  const site = await makeSite({ config: { keys }, files: { 'will.age': sealed } });
  const [archive, elsewhere] = [join(tempDir(), 'backup.age'), tempDir()];
  await json(site, ['backup', '--to', RECIPIENT, '--out', archive]);
  const restore = ['restore', archive, '-i', identityFile(), '--config', join(elsewhere, 'config.yaml')];
  expect(await cli(restore)).toMatchObject({ code: 0 });
  expect(sha256(readFileSync(join(elsewhere, 'will.age')))).toBe(sha256(sealed));
});

test('large text is exact in JSON, is not shown on the page, and may hold a share for fetch', async () => {
  const [a, b] = await splitSecret(Buffer.from('open sesame'), 2, 2);
  const text = `x${'😀'.repeat(300_000)}"\\\x01\n${a}\n${b}`;
  const { daemon } = await hostSite({ files: { 'key.txt': `${text}\n` } });
  const answer = await daemon.get('backup');
  expect([answer.json.key_part === text, answer.text.includes('\\ud83d')]).toEqual([true, false]);

  const [, button] = /name="button" value="(.+?)"/.exec((await daemon.get('backup', { headers: NAVIGATE })).text);
  const page = (await daemon.get('backup', { headers: NAVIGATE, method: 'POST', body: `button=${button}` })).text;
  expect([page.includes('😀'), page.includes(Buffer.from(`${text}\n`).toString('base64'))]).toEqual([false, true]);

  const fetched = await cli(['fetch', '--user', 'backup', `${daemon.url}/backup`], { input: PASSWORD });
  expect(fetched.stdout).toBe('open sesame');
});

test('slow downloads of large keys take turns, and hold up no small key', async () => {
  const large = ['one', 'two', 'three', 'four'].map((id) => [id, keyConfig(id, { file: 'large', backends: ['a'] })]);
  const keys = { small: keyConfig('small', { backends: ['b'] }), ...Object.fromEntries(large) };
  const { daemon, inbox } = await hostSite({ config: { keys }, files: { large: LARGEST } });
  const alerts = () => inbox.to('a', /Emergency key access/).length;
  /** A client that never reads its answer. */
  const stall = (id) => {
    const request = get(`${daemon.url}/${id}?format=raw`, { auth: `${id}:${PASSWORD}`, agent: false });
    request.on('response', () => {}).on('error', () => {});
    onTestFinished(() => void request.destroy());
    return request;
  };
  const answered = (requests) => Promise.all(requests.map((request) => once(request, 'response')));
  const settle = async () => expect((await daemon.get('small')).status).toBe(200);

  const first = [stall('one'), stall('one')];
  await answered(first);
  const [hungUp, third] = [stall('one'), stall('one')];
  await settle();
  expect(alerts()).toBe(2);

  const others = ['two', 'two', 'three', 'three'].map(stall);
  await answered(others);
  stall('four');
  hungUp.destroy();
  await settle();
  expect(alerts()).toBe(6);

  first[0].destroy();
  await answered([third]);
  await settle();
  expect(alerts()).toBe(7);
  others[0].destroy();
  await eventually(() => expect(alerts()).toBe(8));
});
