// A config that fails to load must not leak its text. Valid configs full of marked secrets are damaged at random.
import { spawnSync } from 'node:child_process';
import { closeSync, fstatSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { ConfigError } from '../../src/config/errors.ts';
import { loadConfig } from '../../src/config/load.ts';
import { cleanEnv, MAIN as PROGRAM, tempDir } from '../support/cli.ts';
import { eventually, HASH, hostSite, keyConfig } from '../support/daemon.ts';
import { QUICK } from '../support/monitor.ts';

/** Every part of every secret has this in it. No output may show it. */
const SECRET = /Z7Q|Q7Z/i;
/** Every name, path and other text that the user chose has this in it. Only a command may show it. */
const CHOSEN = /xqx/i;

const TOTP = 'Z7QZ7QZ7QZ7QZ7QZ7QZ7';
const SECRETS = [TOTP, 'tk_z7qz7qz7qz7q', '123456:Z7QZ7Q-z7qz7q', 'Z7QZ7Q, z7qz7q Z7QZ7Q', 'https://a.example/Z7QZ7Q'];
const login = { password_hash: HASH, totp_secret: TOTP, backends: ['xqx_phone'] };
const MAIN = {
  contact: 'xqx',
  keys: {
    xqx: keyConfig('xqx', {
      file: 'xqx.txt',
      backends: ['xqx_mail', 'xqx_chat'],
      allow_from: ['192.0.2.0/24'],
      expires: '2041-01-01',
      unlock: [{ approvals: 1 }],
      approvers: { xqx_ana: login },
    }),
    xqx_two: keyConfig('xqx_two', { backends: ['xqx_hook', 'xqx_phone'] }),
  },
  owner: structuredClone(login),
  monitor: { heartbeat_url: 'https://z7qz7q:Z7QZ7Q@a.example/Z7QZ7Q' },
  notifications: { config_path: 'ntfy.yml' },
};
const BACKENDS = {
  xqx_phone: { backend: 'ntfy', url: 'http://127.0.0.1:9', topic: 'Z7QZ7Q', token: SECRETS[1] },
  xqx_mail: {
    backend: 'email',
    smtp_server: 'xqx.example',
    from: 'xqx@example.org',
    to: ['xqx@example.org'],
    username: 'xqx',
    password: SECRETS[3],
  },
  xqx_chat: { backend: 'telegram', token: SECRETS[2], chat_id: 1 },
  xqx_hook: { backend: 'slack_webhook', url: SECRETS[4] },
};
const STYLES = [
  (data) => stringify(data),
  (data) => stringify(data, { collectionStyle: 'flow' }),
  (data) => stringify(data, { collectionStyle: 'flow', lineWidth: 0 }),
  (data) => JSON.stringify(data, null, 2),
];

/** Replaces one match of `pattern`, chosen by `pick`. */
function replaceOne(text, pattern, replacement, pick) {
  const match = pick([...text.matchAll(pattern)]);
  if (!match) return text;
  return text.slice(0, match.index) + replacement(match[0]) + text.slice(match.index + match[0].length);
}

const DAMAGE = [
  [/: /g, () => ':'],
  [/: /g, () => ' '],
  [/: /g, () => '='],
  [/: /g, () => ', '],
  [/: /g, () => '\n'],
  [/"?: /g, (found) => `_file${found}`],
  [/[^\w]/g, () => ''],
  [/"[^"\n]*"/g, (found) => found.slice(1, -1)],
  [/\n */g, () => ' '],
  [/\n */g, () => '\n'],
  [/\n/g, () => '\n  '],
  [/\n {2}/g, () => '\n'],
  [/.*\n/g, () => ''],
  [/.*\n/g, (line) => line + line],
  [/"?\w+"?: /g, () => ''],
  [/./g, (found, pick) => pick([...',:"\'{}[]#&*!|>@%\t\n\u00a0\\']) + found],
  [/(?<=: "?)[^\s"{[,][^\n",}]*/g, (_, pick) => pick(SECRETS)],
  [/xqx_\w+(?![\w"]*:)/g, (_, pick) => pick(SECRETS)],
  [/\n */g, (found, pick) => found + pick(SECRETS) + found],
];

test('no error of a damaged config quotes a secret, and its loggable form quotes nothing', () => {
  const dir = tempDir();
  const [main, backends] = [join(dir, 'config.yaml'), join(dir, 'ntfy.yml')];
  const valid = STYLES.map((style) => [
    [main, style(MAIN)],
    [backends, style(BACKENDS)],
  ]);
  for (const files of valid) expect(loadConfig(main, { drafts: new Map(files) }).backends.size).toBe(4);

  let refused = 0;
  const property = fc.property(fc.noBias(fc.gen()), (generate) => {
    const pick = (choices) => choices[generate(fc.nat) % choices.length];
    const drafts = new Map(pick(valid));
    const file = pick([main, backends]);
    for (let left = pick([1, 1, 2]); left > 0; left--) {
      const [pattern, replacement] = pick(DAMAGE);
      drafts.set(
        file,
        replaceOne(drafts.get(file), pattern, (found) => replacement(found, pick), pick),
      );
    }
    // The name of the temporary folder is random, and could match a mark.
    const shown = (value) => inspect(value, { maxStringLength: null }).replaceAll(dir, '');
    let config;
    try {
      config = loadConfig(main, { drafts, allowFileErrors: pick([true, false]) });
    } catch (error) {
      refused++;
      expect(error, drafts.get(file)).toBeInstanceOf(ConfigError);
      expect(error.message).toMatch(/(config\.yaml|ntfy\.yml):\d+: \S/);
      expect(shown([error, error.fullMessage]), drafts.get(file)).not.toMatch(SECRET);
      expect(shown(error), drafts.get(file)).not.toMatch(CHOSEN);
      return;
    }
    const fileErrors = [...config.fileErrors.values(), ...[...config.backends.values()].map((one) => one.fileError)];
    expect(shown([config.warnings, fileErrors]), drafts.get(file)).not.toMatch(SECRET);
  });
  fc.assert(property, { seed: 21, numRuns: Number(process.env.DAMAGE_RUNS ?? 400) });
  expect(refused).toBeGreaterThan(250);
});

test('a damaged config leaks through no log, alert, route or command', async () => {
  const config = { owner: { password_hash: HASH, backends: ['c'] }, monitor: QUICK, files: { log_file: 'log' } };
  const { site, daemon, inbox } = await hostSite({ config });
  const { owner: _, ...rest } = site.config;
  const owner = `owner: { password_hash: "${HASH}", backends: [c, xqx], totp_secret:${TOTP} }\n`;
  site.write({ 'config.yaml': owner + stringify(rest) });
  const located = /config\.yaml:1: owner\.<name> is not an option\. Write totp_secret with a colon and a space/;

  expect((await daemon.reload()).msg).toMatch(located);
  await eventually(() => expect(inbox.to('health', /would not start/)).not.toEqual([]));
  await eventually(() => expect(inbox.to('health', /Reload refused/)).not.toEqual([]));
  const routes = await Promise.all([daemon.get('health'), daemon.get('owner')]);
  const commands = await Promise.all([['reload'], ['status', '--json'], ['serve']].map((args) => site.cli(args)));
  const outputs = [
    daemon.output,
    readFileSync(join(site.dir, 'log'), 'utf8'),
    JSON.stringify(inbox.to('health')),
    ...routes.map(({ text }) => text),
    ...commands.map(({ stdout, stderr }) => stdout + stderr),
  ].map((output) => output.replaceAll(site.dir, ''));
  for (const output of outputs) {
    expect(output).toMatch(located);
    expect(output).not.toMatch(SECRET);
    expect(output).not.toMatch(CHOSEN);
  }
  expect(JSON.stringify(site.record())).not.toContain(TOTP);

  const { stdout, stderr } = await site.cli(['validate', '--json']);
  expect(stderr).toMatch(located);
  expect(stderr).toContain('owner.backends names "xqx"');
  expect(stdout + stderr).not.toContain(TOTP);
});

test('a command quotes nothing if its output goes to the journal', () => {
  const dir = tempDir();
  writeFileSync(join(dir, 'config.yaml'), 'xqx: 1\n');
  const journal = openSync(join(dir, 'journal'), 'w');
  const { dev, ino } = fstatSync(journal);
  const args = [PROGRAM, 'key', 'list', '--config', join(dir, 'config.yaml')];
  const env = cleanEnv({ JOURNAL_STREAM: `${dev}:${ino}` });
  spawnSync(process.execPath, args, { env, stdio: ['ignore', 'ignore', journal] });
  closeSync(journal);
  expect(readFileSync(join(dir, 'journal'), 'utf8')).toContain('config.yaml:1: <name> is not an option');
  // The variable is also inherited by processes whose output goes elsewhere.
  expect(String(spawnSync(process.execPath, args, { env }).stderr)).toContain('config.yaml:1: xqx is not an option');
});
