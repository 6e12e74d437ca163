// The Python server's manage_keys tool.
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { Failure } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { askDaemon, baseOf } from '../client/http-client.ts';
import { readMain } from '../edit/edit.ts';
import { createFile, makeFolder } from '../edit/write.ts';
import { generate } from '../setup/key-content.ts';
import { describe, type EditOptions, UsageError } from '../terminal/command.ts';
import { askSecret } from '../terminal/prompt.ts';
import { listKeys } from './key/list.ts';
import { rotateKey } from './key/rotate.ts';
import { type TestOptions, testKey } from './key/test.ts';
import { validate } from './validate.ts';

interface Options extends EditOptions, TestOptions {
  listFiles?: boolean;
  validate?: boolean;
  testKey?: string;
  testHealth?: boolean;
  password?: string;
  rotateKey?: string;
  createKeyFile?: string;
  generateContent?: string;
  keyType: string;
}

async function testHealth(options: Options): Promise<void> {
  const main = readMain(findConfig(options.config));
  const url = baseOf(main, options.url) + encodeURI(main.routes.health_route);
  const password = options.password ?? (await askSecret('The health password'));
  const { status, body } = await askDaemon(main, url, `${main.routes.health_username}:${password}`);
  if (body.emergency_system_ready === true) return console.log('The health check passed.');
  throw new Failure(oneLine(`The health check failed (${status}): ${body.details ?? body.error ?? 'no reason'}`, 999));
}

async function createKeyFile(file: string, type: string): Promise<void> {
  const { plain, public_key } = await generate(type);
  makeFolder(dirname(file));
  createFile(file, plain);
  console.log([`Wrote ${file}.`, public_key].filter(Boolean).join('\n'));
}

async function run(options: Options): Promise<void> {
  const { testKey: tested, rotateKey: rotated, createKeyFile: created, generateContent: type, keyType } = options;
  const [action, ...more] = [
    options.listFiles && (() => listKeys(options)),
    options.validate && (() => validate(options)),
    options.testHealth && (() => testHealth(options)),
    tested && (() => testKey(tested, options, options.password)),
    rotated && (() => rotateKey(rotated, { config: options.config, reload: options.reload, generate: keyType })),
    created && (() => createKeyFile(resolve(created), keyType)),
    type && (async () => console.log(`${(await generate(type)).plain}`.trimEnd())),
  ].filter((one) => typeof one === 'function');
  if (!action || more.length > 0) throw new UsageError('Give one action. See: emergency-access manage-keys --help');
  await action();
}

export function define(command: Command): void {
  describe(command, {
    summary: "The Python tool's flags for key list, validate, key test and key rotate",
    examples: ['manage-keys --test-key backup', 'manage-keys --rotate-key backup --key-type ssh'],
    config: true,
    edits: true,
  })
    .option('--list-files', 'list the keys and their files')
    .option('--validate', 'check the config and the files that it names')
    .option('--test-key <id>', 'do a real release')
    .option('--test-health', "ask the running daemon's health route")
    .option('--password <password>', 'for those two; other users can see it (default: a hidden prompt or stdin)')
    .option('--url <base>', 'for those two (default: straight to the daemon)')
    .option('--rotate-key <id>', 'replace a key with a generated one, and keep the old')
    .option('--create-key-file <file>', 'write a generated key to a new file')
    .option('--key-type <type>', 'api, hex, passphrase, ssh or age', 'api')
    .option('--generate-content <type>', 'print a generated key')
    .action(run);
}
