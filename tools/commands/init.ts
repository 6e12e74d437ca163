import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { newUsername } from '../../src/auth/generated-logins.ts';
import { CONFIG_VERSION } from '../../src/config/constants.ts';
import { findConfig } from '../../src/config/paths.ts';
import { Failure } from '../../src/util/errors.ts';
import { daemonRuns } from '../client/connect.ts';
import { applyEdit } from '../edit/apply.ts';
import { editConfig, readEdited, readMain } from '../edit/edit.ts';
import { makeFolder } from '../edit/write.ts';
import * as backends from '../setup/backend.ts';
import { block, newSecret, publicUrl, SHOWN_ONCE, updateHealthCurlUrl, writeHealthCurl } from '../setup/logins.ts';
import { askBackend, describeBackend } from '../setup/questions/backend.ts';
import { offerBackups } from '../setup/questions/backup.ts';
import { askAboutOwner, PURPOSE_QUESTION, PURPOSES, type Purpose } from '../setup/questions/purpose.ts';
import { sendTestAlert } from '../setup/test-alert.ts';
import { addOwner, makeOwner, type NewOwner, ownerBlock } from '../setup/unlock.ts';
import { checkBaseUrl } from '../setup/validators.ts';
import { describe, type EditOptions, UsageError, warn } from '../terminal/command.ts';
import { commaList } from '../terminal/flags.ts';
import { ask, choose, onTerminal } from '../terminal/prompt.ts';
import { addKey } from './key/add.ts';

interface InitOptions extends EditOptions, backends.BackendFlags {
  publicUrl?: string;
  port?: string;
  name?: string;
  backends?: string[];
  owner?: boolean;
  test: boolean;
}

const BLANK = `# The main config of emergency-access. Its commands edit this file and keep your comments.
# After an edit by hand: emergency-access reload
`;

function describesBackend({ type, name, set, secret }: InitOptions): boolean {
  return Boolean(type ?? name ?? set ?? secret);
}

async function firstOwner(
  backendsFile: string,
  names: string[],
  { owner }: InitOptions,
): Promise<NewOwner | undefined> {
  if (!owner) return undefined;
  if (names.length === 0) throw new UsageError('--owner needs --type or --backends.');
  return makeOwner(backendsFile, names, []);
}

/** A first backend, or some from a backends file that exists. A script may leave both for later. */
async function firstBackends(
  file: string,
  options: InitOptions,
  person?: string,
): Promise<[string[], backends.NewBackend?]> {
  let added: backends.NewBackend | undefined;
  if (describesBackend(options)) added = await describeBackend(file, options.name, options);
  else if (onTerminal() && backends.knownBackends(file).length === 0) {
    added = await askBackend(undefined, options, { question: 'Where should your alerts go?', person, takenNames: [] });
  }
  if (added) return [[added.name, ...(options.backends ?? [])], added];
  if (options.backends || !onTerminal()) return [options.backends ?? []];
  return [await backends.pickBackends(file, { message: 'Where should health messages and problems go?' })];
}

async function askFirstPurpose(): Promise<Purpose | undefined> {
  const answer = await choose<Purpose | 'none'>(PURPOSE_QUESTION, [
    ...PURPOSES,
    { value: 'none', label: 'No key yet' },
  ]);
  return answer === 'none' ? undefined : answer;
}

/** Brings an existing config to what the flags say. It asks nothing, and keeps every password. */
async function ensureConfig(file: string, options: InitOptions): Promise<void> {
  const before = readMain(file);
  const { config_path } = before.notifications;
  const backend = describesBackend(options) ? await describeBackend(config_path, options.name, options) : undefined;
  const named = [...(backend ? [backend.name] : []), ...(options.backends ?? [])];
  // Only --backends gives the whole list. Without it, those that `backend add --health` added stay.
  const health_backends = [...new Set(options.backends ? named : [...before.notifications.health_backends, ...named])];
  const owner = before.owner ? undefined : await firstOwner(config_path, health_backends, options);

  const saved = await editConfig(file, options, (edit) => {
    const { server, notifications } = readEdited(edit);
    const { publicUrl, port } = options;
    if (publicUrl && publicUrl.replace(/\/+$/, '') !== server.public_url)
      edit.main.set(['server', 'public_url'], publicUrl);
    const portChanged = port !== undefined && port !== `${server.port}`;
    if (portChanged) edit.main.set(['server', 'port'], Number(port) || port);
    if (`${health_backends.toSorted()}` !== `${notifications.health_backends.toSorted()}`) {
      edit.main.set(['notifications', 'health_backends'], health_backends);
    }
    const warnings = backend ? backends.addBackend(edit, backend) : [];
    if (owner) addOwner(edit, owner);
    edit.result = {
      data: { file, owner: owner && { username: owner.username, password: owner.password } },
      text: owner ? ownerBlock(readEdited(edit), owner) : `Updated ${file}.`,
      hasSecret: owner !== undefined,
    };
    return { warnings, portChanged, backendChanged: edit.backends?.changed };
  });
  if (owner) console.error(SHOWN_ONCE);
  if (saved.value.portChanged) updateHealthCurlUrl(file);
  warn(saved.value.warnings);
  await applyEdit(saved, options);
  if (backend && saved.value.backendChanged && options.test) await sendTestAlert(file, [backend.name]);
}

async function init(options: InitOptions): Promise<void> {
  const file = findConfig(options.config);
  if (options.ensure && existsSync(file)) return ensureConfig(file, options);
  const remedy = 'Add to it with "emergency-access key add", or update it with --ensure.';
  const taken = new Failure(`${file} exists already, and was not changed. ${remedy}`, { code: 'already_exists' });
  if (existsSync(file)) throw taken;
  makeFolder(dirname(file));
  const backendsFile = join(dirname(file), 'ntfy.yml');

  const guided = onTerminal() && !options.json;
  const purpose = guided ? await askFirstPurpose() : undefined;
  const about = purpose ? await askAboutOwner({}) : {};
  const message = 'The address at which holders will reach this server, such as https://keys.example.org (optional)';
  const public_url = options.publicUrl ?? (await ask({ message, fallback: '', check: checkBaseUrl }));
  const [health_backends, added] = await firstBackends(backendsFile, options, about.owner_name);
  const owner = await firstOwner(backendsFile, health_backends, options);
  const { port = '1127' } = options;
  const { password, password_hash } = await newSecret();
  const username = newUsername('health');

  const saved = await editConfig(
    file,
    options,
    (edit) => {
      if (existsSync(file)) throw taken;
      const sections = {
        version: CONFIG_VERSION,
        ...about,
        server: { host: '127.0.0.1', port: Number(port) || port, public_url: public_url || undefined },
        routes: { health_route: '/health-check', health_username: username, health_password_hash: password_hash },
        notifications: { config_path: 'ntfy.yml', health_backends, health_message_interval: '24h' },
        monitor: { drill_every: '30d' },
      };
      for (const [name, section] of Object.entries(sections)) edit.main.set([name], section);
      const warnings = added ? backends.addBackend(edit, added) : [];
      if (owner) addOwner(edit, owner);

      const main = readEdited(edit);
      const url = publicUrl(main.server, main.routes.health_route);
      const logins = {
        health: { username, password },
        owner: owner && { username: owner.username, password: owner.password },
      };
      const blocks = [block('Health check', { Address: url, 'User name': username, Password: password })];
      if (owner) blocks.push(ownerBlock(main, owner));
      edit.result = { data: { file, ...logins }, text: blocks.join('\n'), hasSecret: true };
      return warnings;
    },
    BLANK,
  );
  console.error(`${SHOWN_ONCE}\nWrote ${file}, and ${writeHealthCurl(file, password)} for the health timer.`);
  warn(saved.value);
  const running = await daemonRuns(file);
  if (running) await applyEdit(saved, options);

  if (health_backends.length === 0) return console.error('Next, say where alerts go: emergency-access backend add');
  if (options.test) await sendTestAlert(file, health_backends);
  if (purpose) await addKey(undefined, { config: file, reload: options.reload }, purpose);
  if (guided) await offerBackups(file, options);
  if (purpose) return;
  console.error('Next, add a key: emergency-access key add');
  if (!running) console.error('Before you try a key, start the daemon: systemctl start emergency-access');
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Set up a new server: a backend, a first key and its card',
    examples: ['init', 'init --public-url https://keys.example.org --name phone --type ntfy --set topic=RANDOM-NAME'],
    config: true,
    edits: true,
    json: true,
  })
    .option('--public-url <url>', 'the address that holders will use')
    .option('--port <number>', 'the port on 127.0.0.1 (default: 1127)')
    .option('--name <name>', 'a name for the first backend (default: its type)');
  backends
    .backendOptions(command)
    .option('--backends <names>', 'for health messages, from an ntfy.yml that is there already', commaList)
    .option('--owner', "also add the owner's login, which unlock rules need")
    .option('--ensure', 'if the config exists, update it to match the flags, and leave the rest alone')
    .option('--no-test', 'send no test alert')
    .action(init);
}
