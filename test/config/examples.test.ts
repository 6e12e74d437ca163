import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { backendTypes } from '../../src/config/backends/index.ts';
import { cli, exec, ROOT, tempDir } from '../support/cli.ts';
import { HASH, writeFiles } from '../support/daemon.ts';

const shipped = (name) => readFileSync(join(ROOT, 'config', name), 'utf8');
const main = shipped('config.example.yaml').replaceAll('password_hash: …', () => `password_hash: "${HASH}"`);
const backends = shipped('ntfy.example.yml').replaceAll('…', 'a'.repeat(32));
const schema = (name) => JSON.parse(shipped(`${name}.schema.json`));

/** The paths at which the data does not match a schema. */
function schemaErrors(name, data) {
  const check = new Ajv({ allErrors: true, strictTypes: false }).compile(schema(name));
  return check(data) ? [] : check.errors.map(({ instancePath }) => instancePath);
}

function validate(config) {
  const dir = tempDir();
  writeFiles(dir, { 'config.yaml': config, 'ntfy.yml': backends, 'keys/backup.txt': 'a', 'keys/estate.txt': 'b' });
  return cli(['validate', '--json', '--config', join(dir, 'config.yaml')]);
}

test('the examples are valid once their hashes and secrets are filled in', async () => {
  expect(JSON.parse((await validate(main)).stdout)).toMatchObject({ errors: [], keys: 2, backends: 4 });
});

test('the example has no password that works as it is', async () => {
  const { code, stderr } = await validate(shipped('config.example.yaml'));
  expect(code).toBe(1);
  expect(stderr.match(/is not a usable password hash/g)).toHaveLength(6);
});

test('the backends example has a valid section of every type', async () => {
  const sections = Object.entries(parse(backends));
  const types = sections.map(([name, { backend = name }]) => backendTypes[backend]);
  expect(new Set(types)).toEqual(new Set(Object.values(backendTypes)));
  const { stdout } = await validate({ notifications: { health_backends: sections.map(([name]) => name) } });
  expect(JSON.parse(stdout)).toMatchObject({ errors: [], backends: sections.length });
});

test('the main example shows every option', () => {
  const options = (node) =>
    Object.entries(node?.properties ?? {})
      .flatMap(([name, child]) => [name, ...options(child)])
      .concat([node?.additionalProperties, node?.items].filter(Boolean).flatMap(options));
  const shown = main.match(/\w+(?=:)/g);
  const missing = options(schema('config')).filter(
    (name) => !shown.includes(name.replace(/(?<=url|secret)_file$/, '')),
  );
  expect(missing).toEqual([]);
});

test('the JSON Schemas are current: if not, run `npm run schemas`', async () => {
  const dir = tempDir();
  expect(await exec(process.execPath, [join(ROOT, 'dist/tools/build/schemas.js'), dir])).toMatchObject({ code: 0 });
  for (const name of ['config.schema.json', 'backends.schema.json']) {
    expect(shipped(name)).toBe(readFileSync(join(dir, name), 'utf8'));
  }
});

test('the JSON Schemas accept the examples', () => {
  expect(schemaErrors('config', parse(main))).toEqual([]);
  expect(schemaErrors('backends', parse(backends))).toEqual([]);
});

test('the backends schema accepts what dschep/ntfy allows', () => {
  const sections = {
    backends: ['linux'],
    linux: null,
    simplepush: { key: 'k' },
    slack: { backend: 'ntfy', topic: 't' },
  };
  expect(schemaErrors('backends', sections)).toEqual([]);
});

test('the JSON Schemas accept the alternative formats that the reader accepts', async () => {
  const config = {
    version: '1',
    server: { port: '1127', allow_remote: 'No', trusted_proxies: '127.0.0.1, ::1', public_url: 'HTTPS://a.example/' },
    routes: { health_route: '/health/', health_username: 123, health_password_hash: null },
    files: null,
    notifications: { log_level: 'error', send_all_logs: 0, timeout: '1.5 m', health_message: true, _note: [] },
  };
  expect(JSON.parse((await validate(config)).stdout).errors).toEqual([]);
  expect(schemaErrors('config', config)).toEqual([]);
  expect(schemaErrors('backends', { ntfy: { topic: 123, priority: 'Urgent', token_file: 't', tags: 1 } })).toEqual([]);
});

test.each([
  ['config', { server: { prot: 1127 } }, '/server'],
  ['config', { notifications: { timeout: 20 } }, '/notifications/timeout'],
  ['config', { keys: { backup: { route: '/backup' } } }, '/keys/backup'],
  ['backends', { phone: { backend: 'ntfy', topic: 't', priority: 9 } }, '/phone/priority'],
  ['backends', { gotify: { token: 't' } }, '/gotify'],
])('the %s schema refuses %j', (name, data, place) => {
  expect(schemaErrors(name, data)).toContain(place);
});
