// The commands for reasons, rejections and approvers.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { cli } from '../../support/cli.ts';
import { HASH, keyConfig, makeSite, PASSWORD } from '../../support/daemon.ts';
import { wordsOf } from '../../support/markup.ts';
import { freePort } from '../../support/proxy.ts';
import { approvers, hostLocked } from '../../support/unlock.ts';

const CODE = { totp_secret: 'A'.repeat(32) };
const { ana, bo } = approvers('ana', 'bo');
const TEAM = { unlock: [{ approvals: 2 }], approvers: { ana: { ...ana, ...CODE, can_reject: true }, bo } };

test('flags set require_reason and can_reject, and a second --ensure changes nothing', async () => {
  const site = await makeSite({ config: { owner: { password_hash: HASH, backends: ['c'] } } });
  const key = () => loadConfig(site.file).keys.get('root');
  const rejecting = () => [...key().approvers].flatMap(([name, { can_reject }]) => (can_reject ? name : []));
  const add =
    'key add root --ensure --json --file key.txt --backends a --unlock approvals=1 --approver ana --approver bo';
  const run = (command) => site.cli(command.split(' '), { cwd: site.dir });

  expect(JSON.parse((await run(`${add} --require-reason --can-reject ana`)).stdout).changed).toBe(true);
  expect([key().require_reason, rejecting()]).toEqual([true, ['ana']]);
  const before = readFileSync(site.file, 'utf8');
  expect(JSON.parse((await run(`${add} --can-reject ana`)).stdout).changed).toBe(false);
  expect(await run('key set root --can-reject anna')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean ana'),
  });
  expect(readFileSync(site.file, 'utf8')).toBe(before);
  expect((await run('key set root --no-require-reason --can-reject bo')).code).toBe(0);
  expect([key().require_reason, rejecting()]).toEqual([false, ['ana', 'bo']]);
});

test('key test and fetch give a reason, and name the flag when one is required', async () => {
  const config = { server: { port: await freePort() } };
  const { site, daemon } = await hostLocked({ ...TEAM, require_reason: true }, { config });
  const input = `${PASSWORD}\n`;
  const commands = [
    (...flags) => site.cli(['key', 'test', 'estate', ...flags], { input }),
    (...flags) => cli(['fetch', '--user', 'estate', `${daemon.url}/estate`, ...flags], { input }),
  ];
  for (const [i, command] of commands.entries()) {
    expect((await command()).stderr).toContain('Give one with --reason');
    await command('--reason', `Grüße\n日本 ${i}`);
    expect(site.record('refused').at(-1)).toMatchObject({ code: 'locked', reason: `Grüße 日本 ${i}` });
  }
  expect((await site.cli(['status'])).stdout).toContain('unverified): "Grüße 日本 0"');
});

test('status and key list say who needs a one-time code, and validate warns if only some approvers do', async () => {
  const everyone = { ...TEAM, approvers: { ana: { ...ana, ...CODE }, bo: { ...bo, ...CODE } } };
  const keys = { root: keyConfig('root', TEAM), strict: keyConfig('strict', everyone), plain: keyConfig('plain') };
  const owner = { password_hash: HASH, backends: ['c'], ...CODE };
  const site = await makeSite({ topics: ['ana', 'bo'], config: { keys, owner } });
  const line = 'root needs a one-time code from: the owner, ana. A password is enough for: bo.';
  for (const command of [['status'], ['key', 'list']]) {
    const { stdout } = await site.cli(command);
    expect(stdout).toContain(line);
    expect(stdout).not.toContain('plain needs');
  }
  expect(JSON.parse((await site.cli(['status', '--json'])).stdout).keys[0]).toMatchObject({
    owner_needs_code: true,
    approvers: [
      { name: 'ana', needs_code: true, can_reject: true },
      { name: 'bo', needs_code: false, can_reject: false },
    ],
  });
  const { valid, warnings } = JSON.parse((await site.cli(['validate', '--json'])).stdout);
  expect([valid, warnings.filter((warning) => warning.includes('one-time code'))]).toEqual([
    true,
    [expect.stringMatching(/^root: only some approvers .* for bo\./)],
  ]);
});

test("an approver's card has their own address and login, and the steps that apply to them", async () => {
  const config = {
    server: { public_url: 'https://keys.example.org' },
    keys: { root: keyConfig('root', { ...TEAM, username: 'holder_name', require_reason: true }) },
    owner: { password_hash: HASH, backends: ['c'] },
  };
  const site = await makeSite({ topics: ['ana', 'bo'], config });
  const card = (flags, input) => site.cli(['key', 'card', 'root', ...flags], { input });
  const forAna = wordsOf((await card(['--approver', 'ana', '--with-password'], PASSWORD)).stdout);
  for (const text of ['https://keys.example.org/root/approve', PASSWORD, 'one-time code', 'Reject as ana']) {
    expect(forAna).toContain(text);
  }
  expect(wordsOf((await card(['--approver', 'bo'])).stdout)).not.toMatch(/holder_name|one-time code|Reject/);
  expect(await card(['--approver', 'ana', '--with-password'], 'wrong')).toMatchObject({ code: 1, stdout: '' });
  expect((await card(['--approver', 'anna'])).stderr).toContain('Did you mean ana?');
  expect(wordsOf((await card([])).stdout)).toMatch(/why you need the key.*X-Reason/);
});
