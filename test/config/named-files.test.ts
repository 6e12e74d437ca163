// The secret and CA files that a config names, and the options that may have them.
import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { expect, test } from 'vitest';
import { changedInputs } from '../../src/config/inputs.ts';
import { readReferencedFiles } from '../../tools/backup/referenced-files.ts';
import { readKey } from '../../tools/edit/edit.ts';
import { tempDir } from '../support/cli.ts';
import { HASH, keyConfig, writeFiles } from '../support/daemon.ts';
import { loadForCommand as loadConfig } from './support.ts';

const TOTP = 'JBSWY3DPEHPK3PXP';
const [PEM] = rootCertificates;
const login = { password_hash: HASH, backends: ['a'] };
const CONFIG = {
  owner: { ...login, totp_secret_file: 'owner.totp' },
  keys: {
    k: keyConfig('k', {
      backends: ['a'],
      unlock: [{ approvals: 1 }],
      approvers: { ana: { ...login, totp_secret_file: 'ana.totp' } },
    }),
  },
  monitor: { heartbeat_url_file: 'up', heartbeat_fail_url_file: 'down', public_url_ca_file: 'ca.pem' },
};
const FILES = {
  'config.yaml': CONFIG,
  'ntfy.yml': { a: { backend: 'ntfy', url: 'http://127.0.0.1:9', topic: 'a', token_file: 'token' } },
  'owner.totp': 'jbsw y3dp ehpk 3pxp==\n',
  'ana.totp': Buffer.from(`\ufeff${TOTP}\r\n`, 'utf16le'),
  up: 'http://127.0.0.1:9/up\n',
  down: 'http://127.0.0.1:9/down\n',
  'ca.pem': PEM,
  token: 'tk_planted\n',
};

function site(changes = {}) {
  const dir = tempDir();
  writeFiles(dir, { ...FILES, 'key.txt': 'key', ...changes });
  return { dir, file: join(dir, 'config.yaml') };
}

test('reads each file, and gives a backend as plain data', () => {
  const config = loadConfig(site().file);
  expect(config.owner.totp_secret).toBe(TOTP);
  expect(config.keys.get('k').approvers.get('ana').totp_secret).toBe(TOTP);
  expect(config.monitor).toMatchObject({ public_url_ca: PEM, check_public_url: true });
  expect(config.secrets).toEqual(expect.arrayContaining([TOTP, 'tk_planted']));
  expect([config.fileErrors.size, config.warnings]).toEqual([0, []]);
  const options = { url: 'http://127.0.0.1:9', topic: 'a', token: 'tk_planted', priority: 3, tags: [] };
  expect(config.backends.get('a')).toEqual({ name: 'a', type: 'ntfy', label: 'a', options });
});

test('knows the bytes of every file that went into it, and which have changed', () => {
  const { dir, file } = site();
  const sha256 = (path) => createHash('sha256').update(readFileSync(path)).digest('hex');
  const paths = Object.keys(FILES).map((name) => join(dir, name));
  const config = loadConfig(file);
  expect(config.inputs).toEqual(new Map(paths.map((path) => [path, sha256(path)])));
  expect(changedInputs(config)).toEqual([]);

  rmSync(join(dir, 'token'));
  writeFiles(dir, { up: 'http://127.0.0.1:9/other', 'key.txt': 'no part of the config' });
  expect(changedInputs(config)).toEqual([join(dir, 'up'), join(dir, 'token')]);

  const degraded = loadConfig(file, { allowFileErrors: true });
  expect(changedInputs(degraded)).toEqual([]);
  writeFiles(dir, { token: 'tk_back' });
  expect(changedInputs(degraded)).toEqual([join(dir, 'token')]);
});

test.each([
  ['up', 'monitor.heartbeat_url_file', (config) => config.monitor.heartbeat_url],
  ['down', 'monitor.heartbeat_fail_url_file', (config) => config.monitor.heartbeat_fail_url],
  ['ca.pem', 'monitor.public_url_ca_file', (config) => config.monitor.public_url_ca],
  ['owner.totp', 'owner.totp_secret_file', (config) => config.owner.totp_secret],
  ['ana.totp', 'keys.k.approvers.ana.totp_secret_file', ({ keys }) => keys.get('k').approvers.get('ana').totp_secret],
])('%s, if missing, empty or unusable, is a file error of %s', (name, option, value) => {
  const { dir, file } = site();
  for (const content of [undefined, '', 'planted-1']) {
    if (content === undefined) rmSync(join(dir, name));
    else writeFiles(dir, { [name]: content });
    expect(() => loadConfig(file)).toThrow(option);
    const config = loadConfig(file, { allowFileErrors: true });
    expect([...config.fileErrors]).toEqual([[option, expect.not.stringContaining('planted')]]);
    expect(value(config)).toBe('');
    expect(readKey(file, 'k').id).toBe('k');
  }
});

test.each([
  [{ totp_secret: null }, 'owner.totp_secret is empty'],
  [{ totp_secret: '' }, 'owner.totp_secret is empty'],
  [{ totp_secret_file: null }, 'owner.totp_secret_file is empty'],
  [{ totp_secret_file: '' }, 'owner.totp_secret_file is empty'],
  [{ totp_secret: `${TOTP.slice(1)}=` }, 'at least 16 characters of base 32'],
  [{ totp_secret: `${TOTP}1` }, 'at least 16 characters of base 32'],
  [{ totp_secret: TOTP, totp_secret_file: 'owner.totp' }, 'Keep only one'],
])('%j is a config error, even if file errors are allowed', (options, message) => {
  const { file } = site({ 'config.yaml': { owner: { ...login, ...options } } });
  expect(() => loadConfig(file, { allowFileErrors: true })).toThrow(message);
});

test('a backup includes every file that the config names', () => {
  const config = loadConfig(site().file);
  const files = readReferencedFiles(
    config,
    new Map([...config.keys.keys()].map((id) => [id, Buffer.from('key')])),
    expect.unreachable,
  );
  expect([...files.keys()].sort()).toEqual([...Object.keys(FILES), 'key.txt'].sort());
});
