import { hostname } from 'node:os';
import type { Command } from 'commander';
import { renderUnicodeCompact } from 'uqr';
import { mainSchema } from '#generated/config-schema.cjs';
import { codeUri, newCodeSecret, stepOf } from '../../src/auth/one-time-codes.ts';
import { findConfig } from '../../src/config/paths.ts';
import type { MainFile } from '../../src/config/schema.ts';
import { Failure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { suggest } from '../../src/util/suggest.ts';
import { decodeText } from '../../src/util/text.ts';
import { runCommand } from '../client/connect.ts';
import { applyEdit } from '../edit/apply.ts';
import { type EditResult, editConfig, noSuchKey, readEdited, readMain, type SavedEdit } from '../edit/edit.ts';
import { block } from '../setup/logins.ts';
import { openFileWarnings } from '../setup/secret-warnings.ts';
import { checkOption } from '../setup/validators.ts';
import { describe, type EditOptions, formatResult, UsageError, warn } from '../terminal/command.ts';
import { inputName, readInput, readLine } from '../terminal/input.ts';
import { ask, onTerminal } from '../terminal/prompt.ts';

interface TotpOptions extends EditOptions {
  approver?: string;
  secretFile?: string;
}

interface Login {
  /** How messages name this login. */
  who: string;
  /** How the authenticator app names it. */
  label: string;
  /** The path of its section in the config. */
  path: string[];
  currentSecret: string | undefined;
}

const WRONG = "That code is wrong. Check the clocks of the app's device and of this host.";

function findLogin(file: string, main: MainFile, name: string, approver: string | undefined): Login {
  const { owner, keys } = main;
  if (approver === undefined) {
    if (name !== 'owner') throw new UsageError('Codes are for "owner", or with a key\'s id for --approver NAME.');
    if (!owner) throw new Failure('There is no owner. Add one: emergency-access passwd owner', { code: 'not_found' });
    return { who: 'the owner', label: 'owner', path: ['owner'], currentSecret: owner.totp_secret };
  }
  const approvers = keys.get(name)?.approvers;
  if (!approvers) throw noSuchKey(file, name, main);
  const section = approvers.get(approver);
  if (!section)
    throw new Failure(`${name} has no such approver. ${suggest(approver, [...approvers.keys()])}`, {
      code: 'not_found',
    });
  return {
    who: `the approver ${approver} of ${name}`,
    label: `${approver} for ${name}`,
    path: ['keys', name, 'approvers', approver],
    currentSecret: section.totp_secret,
  };
}

/** `undefined` removes the secret. */
function saveSecret(
  file: string,
  name: string,
  options: TotpOptions,
  secret: string | undefined,
  result?: EditResult,
): Promise<SavedEdit> {
  return editConfig(file, options, (edit) => {
    const { path, currentSecret } = findLogin(file, readEdited(edit), name, options.approver);
    edit.result = result;
    if (secret !== undefined && secret === currentSecret) return;
    edit.main.set([...path, 'totp_secret'], secret);
    edit.main.set([...path, 'totp_secret_file'], undefined);
  });
}

/** The block characters are the light squares of the code, so a terminal is told to draw white on black. */
function qrCode(text: string): string {
  const lines = renderUnicodeCompact(text, { border: 4 }).split('\n');
  return lines.map((line) => (process.stdout.isTTY ? `\x1b[97;40m${line}\x1b[0m` : line)).join('\n');
}

/** Asks for a code, and returns its time step. On a terminal, it asks until the code is correct. */
async function confirmSecret(secret: string): Promise<number> {
  const message = 'The code that the app shows now';
  for (;;) {
    const code = onTerminal() ? await ask({ message }) : await readLine();
    if (code === undefined) throw new UsageError(`${message} is missing: give it on stdin. Nothing was changed.`);
    const step = await stepOf(secret, code, Date.now());
    if (step !== undefined) return step;
    if (!onTerminal()) throw new Failure(`${WRONG} Nothing was changed.`, { code: 'invalid_credentials' });
    console.error(WRONG);
  }
}

function reportSaved(file: string, who: string, { approver }: TotpOptions, more = ''): void {
  const actions = approver ? 'approve' : 'grant, unfreeze or resume';
  console.error(`To ${actions} over HTTP, ${who} now needs a code.${more}`);
  warn(openFileWarnings(file));
}

/** The secret in a file, in the form in which the config reader gives it. */
async function readSecret(secretFile: string): Promise<string> {
  const text = decodeText(await readInput(secretFile))?.trim() ?? '';
  const problem = checkOption(mainSchema, 'owner', 'totp_secret')(text);
  if (problem) {
    const message = `${inputName(secretFile)} does not hold a usable secret. ${problem} Nothing was changed.`;
    throw new Failure(message, { code: 'edit_refused' });
  }
  return text.replace(/[\s=]/g, '').toUpperCase();
}

/** An app has this secret already, so it is not shown and no code is asked for. */
async function addExisting(file: string, name: string, secretFile: string, options: TotpOptions): Promise<void> {
  const { who } = findLogin(file, readMain(file), name, options.approver);
  const saved = await saveSecret(file, name, options, await readSecret(secretFile), {
    data: { name, approver: options.approver },
    text: `Saved the secret for the one-time codes of ${who}.`,
  });
  if (saved.changed) reportSaved(file, who, options);
  await applyEdit(saved, options);
}

async function add(name: string, options: TotpOptions): Promise<void> {
  const file = findConfig(options.config);
  if (options.secretFile !== undefined) return addExisting(file, name, options.secretFile, options);
  const main = readMain(file);
  const { who, label, currentSecret } = findLogin(file, main, name, options.approver);
  const secret = await newCodeSecret();
  const host = URL.parse(main.server.public_url ?? '')?.hostname || hostname();
  // In an app, a colon ends the issuer's name.
  const uri = await codeUri(secret, `${label} at ${host}`.replaceAll(':', '.'));
  const replacing = currentSecret !== undefined ? ' It replaces the current one once a code has confirmed it.' : '';
  console.error(`Scan this with an authenticator app, or type the secret into it.${replacing}`);
  const text = `${qrCode(uri)}\n${block(`One-time codes of ${who}`, { Secret: secret, Address: uri })}`;
  console.log(formatResult(options, { secret, uri, changed: true }, text));

  const step = await confirmSecret(secret);
  const saved = await saveSecret(file, name, options, secret);
  reportSaved(file, who, options, ' The one you just gave cannot be used again.');
  await applyEdit(saved, options);
  await runCommand(options, 'useCode', sha256(secret), step);
}

async function remove(name: string, options: TotpOptions): Promise<void> {
  const file = findConfig(options.config);
  const { who, currentSecret } = findLogin(file, readMain(file), name, options.approver);
  if (currentSecret === undefined) throw new Failure(`No one-time codes are set up for ${who}.`, { code: 'not_found' });
  const saved = await saveSecret(file, name, options, undefined, {
    data: { name, approver: options.approver },
    text: `The password alone is now enough for ${who}.`,
  });
  await applyEdit(saved, options);
}

export function define(command: Command): void {
  describe(command, { summary: 'Require one-time codes from the owner or an approver', examples: ['totp add owner'] });
  const sub = (name: string, summary: string): Command => {
    const examples = [`totp ${name} owner`, `totp ${name} root --approver ana`];
    return describe(command.command(name), { summary, examples, config: true, json: true, edits: true })
      .argument('<name>', "owner, or with --approver a key's id")
      .option('--approver <name>', 'this approver of the key');
  };
  sub('add', 'Show a new secret as a QR code, and save it once a code from a prompt or stdin confirms it')
    .option('--secret-file <file>', 'use the base 32 secret in this file (- for stdin), and ask for no code')
    .action(add);
  sub('remove', 'Stop requiring one-time codes').action(remove);
}
