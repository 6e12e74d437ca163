// Debian's age and ssh-keygen against what the commands write, and the daemon against what age writes.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sha256 } from '../../src/util/sha256.ts';
import { exec } from '../support/cli.ts';
import { keyConfig, makeSite, PASSWORD, writeFiles } from '../support/daemon.ts';
import { fetchKey, json } from '../support/keys.ts';

/** More than one of age's 64 KiB chunks. */
const KEY = Buffer.concat([randomBytes(70_000), Buffer.from('\0\n')]);

/** age takes a passphrase only from a terminal, which `script` provides. */
async function ageWithPassphrase(cwd, args, passphrase) {
  const child = spawn('script', ['-qec', `age ${args}`, '/dev/null'], { cwd });
  onTestFinished(() => child.kill());
  child.stdout.on('data', (chunk) => /passphrase.*: $/.test(chunk) && child.stdin.write(`${passphrase}\n`));
  expect((await once(child, 'close'))[0]).toBe(0);
}

test('age -d alone opens a sealed key', async () => {
  const site = await makeSite();
  const { password } = await json(site, ['key', 'add', 's', '--stdin', '--seal', '--backends', 'a'], { input: KEY });
  await ageWithPassphrase(site.dir, '-d -o opened keys/s.age', password);
  expect(readFileSync(join(site.dir, 'opened')).equals(KEY)).toBe(true);
});

test("age -p's own work factor is refused with the remedy", async () => {
  const site = await makeSite();
  await ageWithPassphrase(site.dir, '-p -o key.age key.txt', PASSWORD);
  const digest = sha256(readFileSync(join(site.dir, 'key.age')));
  site.config.keys.backup = keyConfig('backup', { file: 'key.age', sealed: true, sha256: digest });
  site.save();
  expect((await site.cli(['validate'])).stderr).toMatch(/work factor 18.*key add --seal/);
});

test('age opens a release for its key, whether --to or age itself encrypted it', async () => {
  const site = await makeSite();
  const identity = join(site.dir, 'identity');
  await exec('age-keygen', ['-o', identity]);
  const to = (await exec('age-keygen', ['-y', identity])).stdout.trim();
  const byAge = (await exec('age', ['-r', to], { input: KEY })).bytes;
  const add = (id, flags, input) => json(site, ['key', 'add', id, '--stdin', '--backends', 'a', ...flags], { input });
  const keys = [await add('to', ['--to', to], KEY), await add('own', ['--seal'], byAge)];
  const daemon = await site.start();
  for (const key of keys) {
    const input = (await fetchKey(daemon, key, '?format=raw')).bytes;
    expect((await exec('age', ['-d', '-i', identity], { input })).bytes.equals(KEY), key.key_id).toBe(true);
  }
});

test('ssh-keygen reads a generated key, and what it signs with it verifies', async () => {
  const site = await makeSite();
  const { public_key } = await json(site, ['key', 'add', 'root', '--generate', 'ssh', '--backends', 'a']);
  const keygen = (args, input) => exec('ssh-keygen', args.split(' '), { cwd: site.dir, input });
  expect((await keygen('-y -f keys/root.key')).stdout.trim()).toBe(public_key);
  const signature = (await keygen('-Y sign -n test -f keys/root.key', 'text')).stdout;
  writeFiles(site.dir, { signature, signers: `root ${public_key}\n` });
  expect((await keygen('-Y verify -n test -I root -f signers -s signature', 'text')).code).toBe(0);
});
