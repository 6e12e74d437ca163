// Pastes at each kind of prompt, in a real terminal.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { verifyPassword } from '../../src/auth/password.ts';
import { loadConfig } from '../../src/config/load.ts';
import { findShares } from '../../tools/keys/find-shares.ts';
import { ShareCollector, splitSecret } from '../../tools/keys/shares.ts';
import { tempDir } from '../support/cli.ts';
import { makeSite } from '../support/daemon.ts';
import { bracketed, inTerminal } from '../support/terminal.ts';

const LONG = Array.from({ length: 400 }, (_, i) => `line ${i} of a long key, with ü`).join('\n');

test.each([
  ['CR', 'first\r\tsécond\r', 'first\n\tsécond', '2 lines, 14 bytes'],
  ['CRLF', 'first\r\n\r\nthird\r\n', 'first\n\nthird', '3 lines, 12 bytes'],
  ['brackets', `typed ${bracketed('first\rsecond\r')}\r`, 'typed first\nsecond\n', '2 lines, 19 bytes'],
  ['brackets around one line', `${bracketed('only\r\n')}\r`, 'only', '1 line, 4 bytes'],
  ['more than a terminal holds', `${LONG}\r`, LONG, `400 lines, ${Buffer.byteLength(LONG)} bytes`],
])('split takes all of a paste with %s', async (_, paste, secret, count) => {
  const dir = tempDir();
  const terminal = inTerminal(['split', '-k', '2', '-n', '2', '-o', '.'], dir);
  await terminal.answer('Secret', paste);
  await terminal.answer('Once more', paste);
  const { code, screen, raw } = await terminal.end();
  expect([code, screen]).toEqual([0, expect.stringContaining(`Took ${count}.`)]);
  expect(screen).not.toMatch(/first|only|long key/);
  expect(raw.match(/\[\?2004./g)).toEqual(['[?2004h', '[?2004l', '[?2004h', '[?2004l']);

  const collector = new ShareCollector();
  for (const n of [1, 2]) collector.add(findShares(readFileSync(join(dir, `share-${n}.txt`), 'utf8'), '')[0]);
  expect(Buffer.from((await collector.recover()).secret).toString()).toBe(secret);
});

test('key add takes a paste that stalls, and a yes-or-no question ignores one', async () => {
  const site = await makeSite();
  const config = ['--config', join(site.dir, 'config.yaml')];
  const add = inTerminal(['key', 'add', 'two', '--stdin', '--backends', 'a', '--route', '/two', '--json', ...config]);
  await add.answer('The key', '\x1b[200~first\r');
  await sleep(700);
  add.send('second\x1b[201~\r');
  await add.answer('Once more', 'first\nsecond\n');
  await add.answer('Seal it', `${bracketed('yes\rtouch gone\r')}\r`);
  await sleep(1500);
  add.send('no\r');
  const { code, screen } = await add.end();
  expect([code, screen]).toEqual([0, expect.stringContaining('Took 2 lines, 12 bytes.')]);
  const { file } = loadConfig(config[1]).keys.get('two');
  expect(readFileSync(file, 'utf8')).toBe('first\nsecond');
});

test('a password prompt refuses several lines, and takes one with line ends after it', async () => {
  const terminal = inTerminal(['hash-password']);
  await terminal.answer('New password', 'same twice over\rsame twice over\rtouch gone\r');
  await terminal.answer('several lines', 'the right password\r\n\r\n');
  await terminal.answer('Once more', `typed ${bracketed('one\rtwo')}`);
  await terminal.answer('several lines', `${bracketed('the right password\r')}\r`);
  const { code, screen } = await terminal.end();
  expect(code).toBe(0);
  expect(await verifyPassword(/\$argon2id\S+/.exec(screen)[0], 'the right password')).toBe(true);
});

test('combine takes a pasted mail with all its shares, and Ctrl-D cancels', async () => {
  const [a, b, c] = await splitSecret(Buffer.from('open sesame'), 3, 3);
  const terminal = inTerminal(['combine']);
  await terminal.answer('Type a share', `Ana:\r> ${a.replace('N001 ', 'N001\r> ')}\r\rBo:\r${b}\rBye\r`);
  await terminal.answer('(3 of 3)', `${c}\rtouch gone\r`);
  expect(await terminal.end()).toMatchObject({ code: 0, screen: expect.stringContaining('open sesame') });

  const left = inTerminal(['combine']);
  await left.answer('Type a share', '\x04');
  expect(await left.end()).toMatchObject({ code: 1, screen: expect.stringContaining('Cancelled.') });
});
