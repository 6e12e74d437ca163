import type { Command } from 'commander';
import { ConfigError, formatDiagnostic } from '../../src/config/errors.ts';
import { type Config, loadConfig } from '../../src/config/load.ts';
import { findConfig } from '../../src/config/paths.ts';
import { fileError, readKeyFile } from '../../src/keys/file.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { describeDrift, findDrifts } from '../setup/key-drift.ts';
import { describeRules, encodingWarnings, optionWarnings } from '../setup/key-summary.ts';
import { type CommonOptions, describe, report, warn } from '../terminal/command.ts';

function fileErrors({ keys, files }: Config): string[] {
  const errors = [...keys.values()].flatMap((key) => {
    const error = fileError(key);
    return error ? [`keys.${key.id}.file: ${error}.`] : [];
  });
  try {
    if (files.dummy_file) readSmallFile(files.dummy_file);
  } catch (error) {
    errors.push(`files.dummy_file: ${messageOf(error)}.`);
  }
  return errors;
}

function warningsOf({ warnings, keys, owner, stateDir }: Config): string[] {
  const drifts = findDrifts(stateDir, [...keys.values()]);
  const ofKeys = [...keys.values()].flatMap((key) => {
    const drift = drifts.get(key.id);
    return [
      ...optionWarnings(key, owner),
      ...(key.sealed || fileError(key) ? [] : encodingWarnings(key.id, readKeyFile(key))),
      ...(drift ? [describeDrift(key, drift)] : []),
    ];
  });
  return [...warnings, ...ofKeys];
}

export function validate(options: CommonOptions): void {
  const file = findConfig(options.config);
  let config: Config | undefined;
  let errors: string[];
  try {
    config = loadConfig(file);
    errors = fileErrors(config);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    errors = error instanceof ConfigError ? error.errors.map(formatDiagnostic) : [error.message];
  }
  const [keys, backends] = [config?.keys.size, config?.backends.size];
  const warnings = config ? warningsOf(config) : [];
  const rules = [...(config?.keys.values() ?? [])].flatMap(describeRules);
  const result = { valid: errors.length === 0, file, keys, backends, errors, warnings, rules };
  if (options.json) report(options, result, '');
  warn(warnings);
  if (errors.length > 0) throw new Failure(errors.join('\n'), { code: 'invalid_config' });
  if (!options.json)
    console.log([`${file} is valid. Keys: ${keys}. Backends in use: ${backends}.`, ...rules].join('\n'));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Check the config and the files that it names, without using the network',
    examples: ['validate --config config.yaml'],
    config: true,
    json: true,
  }).action(validate);
}
