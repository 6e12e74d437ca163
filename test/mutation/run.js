// Runs Stryker on the groups that are named, or on all of them, and fails if fewer than 95% of the mutants are killed.
// Stryker is installed under .cache/, which keeps its many packages out of the lock file.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { GROUPS } from './groups.js';

const TARGET = 95;
const PREFIX = '.cache/stryker';
const STRYKER = `${PREFIX}/node_modules/.bin/stryker`;
// Version 10 needs Node 22.
const PACKAGES = ['@stryker-mutator/core@9.6.1', '@stryker-mutator/vitest-runner@9.6.1'];

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
const unknown = names.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown) {
  console.error(`There is no group "${unknown}". The groups are: ${Object.keys(GROUPS).join(', ')}`);
  process.exit(2);
}

if (!existsSync(STRYKER)) {
  // Without its peer dependencies, the runner uses the project's own vitest.
  const flags = ['--prefix', PREFIX, '--no-audit', '--no-fund', '--ignore-scripts', '--legacy-peer-deps'];
  execFileSync('npm', ['install', ...flags, ...PACKAGES], { stdio: 'inherit' });
}

const mutants = names.flatMap((name) => {
  const env = { ...process.env, MUTATION_GROUP: name };
  execFileSync(STRYKER, ['run', 'test/mutation/stryker.config.js'], { stdio: 'inherit', env });
  const { files } = JSON.parse(readFileSync(`.cache/mutation/${name}.json`, 'utf8'));
  return Object.values(files).flatMap((file) => file.mutants);
});

const count = (...statuses) => mutants.filter(({ status }) => statuses.includes(status)).length;
const killed = count('Killed', 'Timeout');
const total = killed + count('Survived', 'NoCoverage');
const score = (100 * killed) / total;
console.log(`${killed} of ${total} mutants were killed (${score.toFixed(1)}%). The target is ${TARGET}%.`);
process.exitCode = score >= TARGET ? 0 : 1;
