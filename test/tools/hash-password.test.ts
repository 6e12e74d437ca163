import { expect, test } from 'vitest';
import { verifyPassword } from '../../src/auth/password.ts';
import { cli } from '../support/cli.ts';

const password = ' pässword with spaces ';

test.each([
  ['no line end', password],
  ['LF', `${password}\n`],
  ['CRLF after a byte-order mark', `\ufeff${password}\r\n`],
  ['several line ends and a blank last line', `${password}\r\n\n \n`],
  ['UTF-16', Buffer.from(`\ufeff${password}\r\n`, 'utf16le')],
])('hashes stdin with %s', async (_, input) => {
  const { code, stdout } = await cli(['hash-password'], { input });
  expect([code, stdout.slice(0, 10)]).toEqual([0, '$argon2id$']);
  expect(await verifyPassword(stdout.trim(), password)).toBe(true);
});

test.each([
  ['\n\n', 2, 'stdin is empty'],
  ['\n', 2, 'stdin is empty'],
  ['first line\nsecond line\n', 1, 'line break'],
  [Buffer.from('p\xe4ssword', 'latin1'), 1, 'not UTF-8'],
])('refuses %j', async (input, code, cause) => {
  expect(await cli(['hash-password'], { input })).toMatchObject({
    code,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});
