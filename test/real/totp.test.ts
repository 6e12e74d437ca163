// `totp add`, with zbarimg as the app's camera and oathtool as its clock.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { cleanEnv, exec, MAIN } from '../support/cli.ts';
import { eventually } from '../support/daemon.ts';
import { serveLocked } from '../support/unlock.ts';

const SCALE = 4;

/** A picture of the blocks in `text`, light on dark. */
function picture(text) {
  const lines = text.split('\n').filter((line) => line.startsWith('█') || line.startsWith('▀'));
  const rows = lines.flatMap((line) => ['█▀', '█▄'].map((light) => [...line].map((one) => +!light.includes(one))));
  const enlarge = (items) => items.flatMap((item) => Array(SCALE).fill(item));
  const pixels = enlarge(rows.map((row) => enlarge(row).join(' ')));
  return `P1\n${rows[0].length * SCALE} ${pixels.length}\n${pixels.join('\n')}\n`;
}

test('the QR code gives an app the secret, and its next code grants', async () => {
  const { site, owner } = await serveLocked({ unlock: [] });
  const child = spawn(process.execPath, [MAIN, 'totp', 'add', 'owner', '--config', site.file], { env: cleanEnv() });
  onTestFinished(() => void child.kill());
  let stdout = '';
  child.stdout.setEncoding('utf8').on('data', (chunk) => (stdout += chunk));
  await eventually(() => expect(stdout).toMatch(/Address: .*\n/));

  site.write({ 'qr.pbm': picture(stdout) });
  const uri = new URL((await exec('zbarimg', ['-q', '--raw', '--nodbus', join(site.dir, 'qr.pbm')])).stdout);
  expect(decodeURIComponent(uri.pathname)).toBe('/emergency-access:owner at keys.example.org');
  const secret = uri.searchParams.get('secret');
  expect(stdout).toMatch(new RegExp(`Secret: +${secret}\n`));

  const codes = (await exec('oathtool', ['--totp', '--base32', '--window', '1', secret])).stdout.split('\n');
  child.stdin.write(`${codes[0]}\n`);
  expect(await once(child, 'close')).toEqual([0, null]);
  const grant = async (code) => (await owner('keys/estate/grant', { headers: { 'x-one-time-code': code } })).status;
  expect([await grant(codes[0]), await grant(codes[1])]).toEqual([403, 200]);
});
