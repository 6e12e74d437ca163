import type { Command } from 'commander';
import { mainSchema } from '#generated/config-schema.cjs';
import { findConfig } from '../../../src/config/paths.ts';
import type { SchemaNode } from '../../../src/config/read/schema-node.ts';
import type { Key } from '../../../src/config/schema.ts';
import { fileError, readKeyFile } from '../../../src/keys/file.ts';
import { Failure } from '../../../src/util/errors.ts';
import { suggest } from '../../../src/util/suggest.ts';
import { applyEdit } from '../../edit/apply.ts';
import { type Edit, editConfig, keyIn, readEdited, readMain } from '../../edit/edit.ts';
import type { Data } from '../../edit/splice.ts';
import {
  type HolderFlags,
  holderKeyOptions,
  holderOptions,
  setHolderOptions,
  sharedHolderOptions,
} from '../../setup/holder-options.ts';
import { findDrift, refuseDrift } from '../../setup/key-drift.ts';
import { pickKeyId } from '../../setup/key-files.ts';
import { printSummary, summarizeEditedKey, summaryFields } from '../../setup/key-summary.ts';
import { SHOWN_ONCE } from '../../setup/logins.ts';
import { openRequestWarnings } from '../../setup/open-request.ts';
import * as changing from '../../setup/option-changes.ts';
import { secretWarnings } from '../../setup/secret-warnings.ts';
import * as locks from '../../setup/unlock.ts';
import { describe, type EditOptions, UsageError } from '../../terminal/command.ts';
import { commaList } from '../../terminal/flags.ts';

interface SetOptions extends EditOptions, HolderFlags, locks.UnlockFlags {
  unset?: string[];
}

type Change = changing.Change;

export const KEY_SCHEMA = mainSchema.schema.properties?.keys?.additionalProperties as SchemaNode;
/** These options are removed along with `unlock`. Approvers are logins, so they are removed only when named. */
const OPTIONS_OF_RULES = ['open_for', 'deny_for', 'holder_backends'];

/** Invalid values are placeholders, since this command may be about to correct them. */
function editedKey(edit: Edit, id: string): Key {
  const key = keyIn(readEdited(edit), id);
  if (!key) throw new Failure(`The key ${id} was removed just now.`, { code: 'conflict' });
  return key;
}

function typedChanges(edit: Edit, key: Key, assignments: string[], unset: string[]): Change[] {
  const isWritten = (path: string[]): boolean => edit.main.at('keys', key.id, ...path).written;
  const changes = [
    ...changing.toSetAll(KEY_SCHEMA, assignments),
    ...unset.map((name) => changing.toUnset(KEY_SCHEMA, name, isWritten)),
  ];
  for (const { path, value } of changes) {
    const [option, approver] = path;
    if (option === 'unlock' && value !== undefined) throw new UsageError('Give rules as in: --unlock wait=7d');
    if (approver === undefined || key.approvers.has(approver)) continue;
    const hint = suggest(approver, [...key.approvers.keys()]);
    throw new Failure(`${key.id} has no such approver. ${hint} To add one, use --approver.`, { code: 'not_found' });
  }
  const remindsHolder = key.test_every !== undefined && !unset.includes('test_every');
  const isIdle = (name: string): boolean => !unset.includes(name) && !(name === 'holder_backends' && remindsHolder);
  const unused = unset.includes('unlock') ? OPTIONS_OF_RULES.filter(isIdle) : [];
  return [...changes, ...unused.map((name) => ({ path: [name], value: undefined }))];
}

function flagChanges(key: Key, { options }: locks.Unlock, flags: SetOptions): Change[] {
  const { approvers = {}, ...others } = options;
  const added = Object.entries(approvers as Record<string, Data>);
  const taken = added.find(([name]) => key.approvers.has(name))?.[0];
  if (taken)
    throw new Failure(`${taken} is an approver already. To change one: approvers.${taken}.backends=a,b`, {
      code: 'already_exists',
    });
  return [
    ...Object.entries({ ...others, ...holderKeyOptions(flags) }).map(([name, value]) => ({ path: [name], value })),
    ...added.map(([name, value]) => ({ path: ['approvers', name], value })),
    ...(flags.canReject ?? [])
      .filter((name) => key.approvers.has(name))
      .map((name) => ({ path: ['approvers', name, 'can_reject'], value: true })),
  ].filter(({ value }) => value !== undefined);
}

/** The holder must get the same bytes afterwards, and a seal must still match its password. */
function requireSameContent(config: string, before: Key, after: Key): void {
  const { id } = before;
  const refusal = (why: string, command: string): Failure =>
    new Failure(`${why} Use: emergency-access ${command}\nNothing was changed.`, { code: 'edit_refused' });
  const differs = (option: keyof Key): boolean => before[option] !== after[option];
  if (differs('sealed')) {
    throw refusal(
      '"sealed" says how the file is stored, and cannot change without it.',
      before.sealed ? `key add, with what "age -d" gives` : `key seal ${id}`,
    );
  }
  if (before.sealed && differs('password_hash')) throw refusal(`${id} is sealed with its password.`, `passwd ${id}`);
  if (differs('password_hash')) refuseDrift(config, before, 'unsealed');
  if (!differs('file') && !differs('sha256')) return;

  const rotate = `key rotate ${id} --from FILE`;
  // For a sealed or missing file, only sha256 can show that another file holds the same key.
  if (before.sha256 && differs('sha256') && (before.sealed || fileError(before))) {
    throw refusal(`sha256 is the only proof that the file of ${id} is the right one.`, rotate);
  }
  const error = fileError(after);
  if (error) throw new Failure(`${error}. Nothing was changed.`, { code: 'edit_refused' });
  const replaced = !fileError(before) && !readKeyFile(before).equals(readKeyFile(after));
  // Without sha256, compare with the stored digest. Otherwise adding sha256 would hide a change made by hand.
  const drift = before.sha256 ? undefined : findDrift(config, { ...after, sha256: undefined });
  if (replaced || drift === 'content') throw refusal(`${after.file} holds something other than the key ${id}.`, rotate);
}

function requireUsedApprovers({ id, unlock, approvers }: Key): void {
  if (approvers.size === 0 || unlock?.some((rule) => rule.approvals)) return;
  const remedy = 'Give every rule that it is to have with --unlock, or add --unset approvers';
  throw new Failure(
    `${id} would have approvers, and no rule that asks for approvals. ${remedy}. Nothing was changed.`,
    { code: 'edit_refused' },
  );
}

interface Update {
  /** The changes besides those of the rule and holder flags. */
  changesFor(edit: Edit, key: Key): Change[];
  /** The key's new backends, if they change. */
  backends?: string[];
  /** More fields for --json. */
  data?: object;
  warnings?: string[];
}

export async function updateKey(file: string, id: string, options: SetOptions, update: Update): Promise<void> {
  const main = readMain(file);
  const shared = sharedHolderOptions(options).map(([name]) => name);
  const unlock = await locks.makeUnlock(options, [...(keyIn(main, id)?.approvers.keys() ?? [])]);
  const backends = update.backends ?? keyIn(main, id)?.backends ?? [];
  const owner = await locks.ownerIfNeeded(main, options, backends);

  const saved = await editConfig(file, options, (edit) => {
    const before = editedKey(edit, id);
    const changes = [...update.changesFor(edit, before), ...flagChanges(before, unlock, options)];
    if (owner) locks.addOwner(edit, owner);
    const applied = changing.applyChanges(edit, edit.main, ['keys', id], changes);
    setHolderOptions(edit, options);
    applied.set.push(...shared);

    const after = editedKey(edit, id);
    // Invalid rules are left for the edit's check, which reports them better.
    if (edit.main.at('keys', id, 'unlock').valid) requireUsedApprovers(after);
    edit.beforeSave.unshift(() => requireSameContent(file, before, after));
    const summary = summarizeEditedKey(edit, id);
    summary.warnings.push(...(update.warnings ?? []), ...secretWarnings(file, changes, 'emergency-access totp add'));
    summary.warnings.push(...openRequestWarnings(file, before, after));
    if (before.unlock && !after.unlock) summary.rules.push(`${id} now opens at once, with its password alone.`);
    const [logins, blocks] = locks.newLogins(main, after.route, unlock, owner);
    const text = [changing.describeApplied(`Key ${id}`, applied), ...blocks].join('\n');
    const data = { key_id: id, ...update.data, ...applied, ...logins, ...summaryFields(summary) };
    edit.result = { data, text, hasSecret: blocks.length > 0 };
    return { summary, newLogin: before.route !== after.route || before.username !== after.username };
  });
  const { summary, newLogin } = saved.value;
  if (owner || unlock.approvers.size > 0) console.error(SHOWN_ONCE);
  printSummary(summary);
  if (newLogin) console.error(`The holder's card is out of date. Print a new one: emergency-access key card ${id}`);
  await applyEdit(saved, options);
}

async function setKey(given: string | undefined, assignments: string[], options: SetOptions): Promise<void> {
  const file = findConfig(options.config);
  const id = await pickKeyId(file, given);
  const { unset = [], unlock, approver, holderBackends, openFor, denyFor, canReject, requireReason } = options;
  const flags = [
    unlock,
    approver,
    holderBackends,
    openFor,
    denyFor,
    canReject,
    requireReason !== undefined,
    ...Object.values(holderKeyOptions(options)),
  ];
  if (assignments.length + unset.length + sharedHolderOptions(options).length === 0 && !flags.some(Boolean)) {
    throw new UsageError(`Say what to change, as in: emergency-access key set ${id} backends=phone,mail`);
  }
  const backends = new Map(assignments.map(changing.splitAssignment)).get('backends');
  await updateKey(file, id, options, {
    changesFor: (edit, key) => typedChanges(edit, key, assignments, unset),
    backends: backends ? commaList(backends) : undefined,
  });
}

export function define(command: Command): void {
  describe(command, {
    summary: "Change a key's options or unlock rules. --unlock replaces all of its rules",
    examples: [
      'key set backup backends=phone,mail expires=2031-01-31 --unset allow_from',
      'key set estate --unlock wait=14d --unlock silence=90d,grace=14d',
      'key set root approvers.ana.backends=ana_phone --unset approvers.bo',
    ],
    config: true,
    edits: true,
    json: true,
  }).argument('[id]', 'the key');
  locks.unlockOptions(holderOptions(changing.changeOptions(command))).action(setKey);
}
