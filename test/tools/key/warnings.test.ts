import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isBlank } from '../../../src/keys/file.ts';
import { seal } from '../../../src/keys/seal.ts';
import { sha256 } from '../../../src/util/sha256.ts';
import { HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD, serveSite } from '../../support/daemon.ts';
import { fetchKey, json, snapshot } from '../../support/keys.ts';

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const owner = { password_hash: HASH, backends: ['c'] };

test('key add, key set and validate describe the rules, and warn of minutes and of silence alone', async () => {
  const site = await makeSite({ config: { owner } });
  const said = {
    rules: ['e opens when you have not checked in for 6 minutes, and then for a grace of 1 minute after a warning.'],
    warnings: [
      expect.stringContaining('e: a silence of 6 minutes is under an hour'),
      expect.stringContaining('e: a grace of 1 minute is under an hour'),
      expect.stringMatching(/would never open.*backend set c successor=OTHER/),
    ],
  };
  for (const words of [
    'key add e --generate hex --backends a --unlock silence=6m,grace=1m',
    'key set e message=x',
    'validate',
  ]) {
    const { code, stdout, stderr } = await site.cli([...words.split(' '), '--json']);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, said]);
    expect(stderr.match(/^Warning: e: /gm)).toHaveLength(3);
  }
  const rules = ['--unlock', 'wait: 59m', '--unlock', 'silence=90d,wait=1h'];
  expect((await json(site, ['key', 'set', 'e', 'expires=2001-01-01', ...rules])).warnings).toEqual([
    expect.stringContaining('a wait of 59 minutes'),
    expect.stringContaining('it expired at 2001-01-01'),
  ]);
  await json(site, 'key set e --unset expires --unlock wait=1h --unlock silence=90d'.split(' '));
  const { stdout, stderr } = await site.cli(['validate']);
  expect([stderr, ...stdout.split('\n').slice(1, -1)]).toEqual([
    '',
    'e opens when the holder has asked and waited 1 hour without your denial.',
    'e also opens when you have not checked in for 90 days, and then for a grace of 3 days after a warning.',
  ]);
  expect(existsSync(join(site.dir, 'state'))).toBe(false);
});

test('a UTF-16 key warns on adding, rotating and validating, and keeps its bytes', async () => {
  const { site, daemon } = await serveSite();
  const warned = { warnings: [expect.stringMatching(/^w: .*UTF-16/)] };
  const key = await json(site, 'key add w --stdin --backends a'.split(' '), { input: utf16('first\r\n') });
  expect(key).toMatchObject(warned);
  const input = Buffer.from('second', 'utf16le').swap16();
  expect(await json(site, ['key', 'rotate', 'w', '--stdin'], { input })).toMatchObject(warned);
  expect(await json(site, ['validate'])).toMatchObject(warned);
  expect((await fetchKey(daemon, key)).json).toMatchObject({ key_part: input.toString('base64'), encoding: 'base64' });
});

test.each([
  ['', true],
  ['efbbbf0d0a', true],
  ['c2a0', true],
  ['fffe', true],
  ['0d000a00', true],
  ['feff0020000a', true],
  ['fffe00000a000000', true],
  ['000000200000000a', true],
  ['00', false],
  ['00000000', false],
  ['fffe6100', false],
  ['20ff', false],
])('the bytes %j are blank: %s', (hex, blank) => {
  expect(isBlank(Buffer.from(hex, 'hex'))).toBe(blank);
});

test('a blank key in UTF-16 is not released, sealed or not', async () => {
  const sealed = await seal(utf16('\r\n'), PASSWORD);
  const keys = { one: keyConfig('one'), two: keyConfig('two', { file: 's', sealed: true, sha256: sha256(sealed) }) };
  const { site, daemon } = await serveSite({ config: { keys }, files: { 'key.txt': utf16('\r\n'), s: sealed } });
  for (const id of ['one', 'two']) expect((await daemon.get(id)).status).toBe(503);
  expect(await site.cli(['validate'])).toMatchObject({ code: 1, stderr: expect.stringContaining('is empty') });
});

test('a change that no command made is named, and is not sealed in or given a new password', async () => {
  const { site, daemon } = await serveSite();
  site.write({ 'key.txt': KEY_TEXT.slice(0, 9) });
  const refuse = async (words, cause, severity) => {
    const before = snapshot(site.dir)['config.yaml'];
    expect(JSON.parse((await site.cli(['validate', '--json'])).stdout)[severity]).toEqual([
      expect.stringContaining(cause),
    ]);
    expect(await site.cli(words.split(' '))).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
    expect(snapshot(site.dir)['config.yaml']).toBe(before);
  };
  await refuse('key seal backup --remove-file', 'key accept backup', 'warnings');
  await json(site, ['key', 'accept', 'backup']);
  await json(site, ['key', 'seal', 'backup']);

  await daemon.stop();
  site.write({ 'config.yaml': snapshot(site.dir)['config.yaml'].replace('sealed: true', 'sealed: false') });
  await refuse('passwd backup', 'no longer says "sealed: true"', 'errors');
  await refuse('key seal backup', 'no longer says "sealed: true"', 'errors');
});
