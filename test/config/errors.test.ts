import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, tempDir } from '../support/cli.ts';
import { HASH, keyConfig, writeFiles } from '../support/daemon.ts';
import { loadForCommand } from './support.ts';

const BACKENDS = {
  a: { backend: 'ntfy', url: 'http://127.0.0.1:9', topic: 'a' },
  unused: { backend: 'carrier_pigeon' },
};
const owner = { password_hash: HASH, backends: ['a'] };
const key = (options, id = 'k') => ({ [id]: keyConfig(id, { backends: ['a'], ...options }) });

function load(config) {
  const dir = tempDir();
  writeFiles(dir, { 'config.yaml': config, 'ntfy.yml': BACKENDS });
  return loadForCommand(join(dir, 'config.yaml'));
}

test('reports all errors together, with file, line and remedy, and without a stack trace or a secret', async () => {
  const dir = tempDir();
  const config = `server:
  prot: 1127
notifications:
  timeout: 20
keys:
  one:
    route: /key
    file: key.txt
    username: one
    password_hash: hunter2-in-plain
    backends: [slak]
  two:
    route: /KEY/
    file: key.txt
    username: two
    password_hash: "${HASH}"
    backends: [slack]
`;
  writeFiles(dir, { 'config.yaml': config, 'ntfy.yml': 'slack:\n  token: xoxb-hunter2\n  recipient: #alerts\n' });
  for (const command of [['validate'], ['key', 'list'], ['serve', '--validate']]) {
    const { code, stdout, stderr } = await cli([...command, '--config', join(dir, 'config.yaml')]);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr.replaceAll(`${dir}/`, '').trim().split('\n')).toEqual([
      'config.yaml:2: server.prot is not an option. Did you mean port?',
      'config.yaml:4: notifications.timeout must be a number with a unit, such as 90s, 15m, 48h or 30d.',
      'config.yaml:10: keys.one.password_hash is not a usable password hash. Make one with: emergency-access hash-password',
      'config.yaml:11: keys.one.backends names "slak", which is not in ntfy.yml. Did you mean slack?',
      'config.yaml:13: keys.two.route clashes with keys.one.route. Give each its own path; letter case does not count.',
      'ntfy.yml:3: slack.recipient is empty: YAML reads # and all after it as a comment. Put it in quotes.',
    ]);
  }
  // What the daemon prints goes to a log, so it leaves out every name that the file chose.
  const { code, stderr } = await cli(['serve', '--config', join(dir, 'config.yaml')]);
  const lines = stderr.replaceAll(`${dir}/`, '').trim().split('\n');
  expect([code, lines[0], lines[3], lines.at(-1)]).toEqual([
    1,
    'config.yaml:2: server.<name> is not an option. Did you mean port?',
    'config.yaml:11: keys.<name>.backends names a backend that is not in ntfy.yml.',
    'For details, run: emergency-access validate',
  ]);
});

test.each([
  ['a key with no backends', { keys: key({ backends: [] }) }, 'names no backend'],
  ['a key with no backends anywhere', { keys: key({ backends: undefined }) }, 'names no backend'],
  ['a backend of an unknown type in use', { keys: key({ backends: ['unused'] }) }, 'is not a known type'],
  [
    'a key on the health route',
    { routes: { health_password_hash: HASH }, keys: key({ route: '/health-check/metrics' }) },
    'clashes',
  ],
  ["a key under the owner's route", { owner, keys: key({ route: '/owner/k' }) }, 'clashes with owner.route'],
  ['a route that is not a path', { keys: key({ route: '/a/../b' }) }, 'must be a path'],
  ['a user name with a colon', { keys: key({ username: 'a:b' }) }, 'without a colon'],
  ['a hash that would take all memory', { keys: key({ password_hash: HASH.replace('m=64', 'm=9999999') }) }, 'usable'],
  ['an allow_from left empty', { keys: key({ allow_from: null }) }, 'is empty'],
  ['an invalid range', { keys: key({ allow_from: ['192.0.2.0/33'] }) }, 'must be an address or a range'],
  ['a date that does not exist', { keys: key({ expires: '2031-02-30' }) }, 'must be a date'],
  ['a host that is not loopback', { server: { host: '0.0.0.0' } }, 'allow_remote'],
  ['a newer format', { version: 2 }, 'needs a newer emergency-access'],
  ['rules without an owner', { keys: key({ unlock: [{ wait: '1d' }] }) }, 'needs an owner who can stop it'],
  ['an unlock left empty', { owner, keys: key({ unlock: null }) }, 'is empty'],
  ['a misspelt unlock', { owner, keys: key({ unlok: [] }) }, 'Did you mean unlock?'],
  ['a rule with no condition', { owner, keys: key({ unlock: [{}] }) }, 'has no condition'],
  ['a wait with no unit', { owner, keys: key({ unlock: [{ wait: 7 }] }) }, 'with a unit'],
  ['more approvals than approvers', { owner, keys: key({ unlock: [{ approvals: 1 }] }) }, 'can never be met'],
  ['approvers without rules', { keys: key({ approvers: { ana: owner } }) }, 'has no effect'],
  ['an owner who cannot be warned', { owner: { ...owner, backends: [] } }, 'List at least one'],
  ['an option given twice', 'server:\n  port: 1\n  port: 2\n', 'config.yaml:3: server.port is given twice'],
  ['a tab', 'server:\n\tport: 1\n', 'config.yaml:2: this line is indented with a tab'],
  ['an empty file', '', 'emergency-access init'],
  ['a file that is not text', Buffer.from([0x80, 0x81, 0xfe]), 'is not UTF-8 or UTF-16'],
  ['a file over 1 MiB', `#${' '.repeat(2 ** 20)}`, 'larger than 1 MiB'],
  ['an alias of itself', 'server: &s\n  <<: *s\n', 'aliases never end'],
])('refuses %s', (_, config, message) => {
  expect(() => load(config)).toThrow(message);
});

test('validate names a missing key file, and passes once it is there', async () => {
  const dir = tempDir();
  writeFiles(dir, { 'config.yaml': { keys: key() }, 'ntfy.yml': BACKENDS });
  const validate = () => cli(['validate', '--json'], { env: { EMERGENCY_CONFIG: join(dir, 'config.yaml') } });
  expect(await validate()).toMatchObject({ code: 1, stderr: `keys.k.file: ${dir}/key.txt does not exist.\n` });
  writeFiles(dir, { 'key.txt': 'key' });
  expect(JSON.parse((await validate()).stdout)).toMatchObject({ valid: true, keys: 1, backends: 1, errors: [] });
});
