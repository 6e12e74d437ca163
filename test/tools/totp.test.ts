import { chmodSync } from 'node:fs';
import { TOTP } from 'otpauth';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { HASH, makeSite } from '../support/daemon.ts';
import { expectRefused, json, snapshot } from '../support/keys.ts';
import { inTerminal } from '../support/terminal.ts';
import { serveLocked } from '../support/unlock.ts';

test('saves nothing without a correct code, or for a login that has no use for one', async () => {
  const site = await makeSite({ config: { owner: { password_hash: HASH, backends: ['c'] } } });
  const before = snapshot(site.dir);
  expect((await site.cli(['totp', 'add', 'owner'])).code).toBe(2);
  const { code, stdout } = await site.cli(['totp', 'add', 'owner', '--json'], { input: '12345\n' });
  expect([code, JSON.parse(stdout).secret]).toEqual([1, expect.stringMatching(/^[A-Z2-7]{32}$/)]);
  expect(snapshot(site.dir)).toEqual(before);
  await expectRefused(site, ['totp', 'add', 'backup'], 2, '--approver');
  await expectRefused(site, ['totp', 'add', 'backup', '--approver', 'ana'], 1, 'no such approver');
  await expectRefused(site, ['totp', 'remove', 'owner'], 1, 'No one-time codes');
});

test("an approver's codes replace a lost file, are active at once, and can be removed", async () => {
  const ana = { password_hash: HASH, backends: ['ana'], totp_secret_file: 'lost' };
  const { site, daemon, as } = await serveLocked({ unlock: [{ approvals: 1 }], approvers: { ana } });
  chmodSync(site.file, 0o644);
  const terminal = inTerminal(['totp', 'add', 'estate', '--approver', 'ana', '--config', site.file]);
  await terminal.answer('The code that the app shows', 'none\r');
  await terminal.waitFor(/That code is wrong[\s\S]*The code that the app shows/);
  const [, secret] = /Secret: +(\w+)/.exec(terminal.screen());
  const used = new TOTP({ secret }).generate();
  terminal.send(`${used.slice(0, 3)} ${used.slice(3)}\r`);
  expect(await terminal.end()).toMatchObject({ code: 0, screen: expect.stringContaining('can read the secret') });
  expect(loadConfig(site.file).keys.get('estate').approvers.get('ana').totp_secret).toBe(secret);

  await daemon.get('estate');
  const approve = (headers) => as('ana', 'POST', '/estate/approve', { headers });
  expect((await approve({ 'x-one-time-code': used })).json.code).toBe('code_required');
  await json(site, ['totp', 'remove', 'estate', '--approver', 'ana']);
  expect((await approve({})).status).toBe(200);
});
