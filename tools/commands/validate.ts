import type { Command } from 'commander';
import { ConfigError, formatDiagnostic } from '../../src/config/errors.ts';
import { type Config, loadConfig } from '../../src/config/load.ts';
import { findConfig } from '../../src/config/paths.ts';
import { readKeyFile } from '../../src/keys/file.ts';
import { checkInLinkWarning } from '../../src/monitor/checks/checkins.ts';
import { keyFindings } from '../../src/monitor/checks/keys.ts';
import { warningTexts } from '../../src/monitor/findings.ts';
import { isOff, type KeyVerdict } from '../../src/monitor/verdict.ts';
import { isLoopback } from '../../src/util/addresses.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { verdictsOf } from '../client/verdicts.ts';
import { neverOpensWarnings, successorWarnings } from '../forecast/warnings.ts';
import { describeRules, encodingWarnings, optionWarnings } from '../setup/key-summary.ts';
import { type CommonOptions, describe, report, warn } from '../terminal/command.ts';

/** The file of a key that is turned off may be unusable: that is only a warning. */
function fileErrors({ files }: Config, verdicts: KeyVerdict[]): string[] {
  const errors = verdicts.flatMap((verdict) =>
    verdict.fileError && !isOff(verdict) ? [`keys.${verdict.key.id}.file: ${verdict.fileError.text}.`] : [],
  );
  try {
    if (files.dummy_file) readSmallFile(files.dummy_file);
  } catch (error) {
    errors.push(`files.dummy_file: ${messageOf(error)}.`);
  }
  return errors;
}

function keyWarnings(verdict: KeyVerdict): string[] {
  const { key, fileError } = verdict;
  return [
    ...optionWarnings(key),
    ...(key.sealed || fileError ? [] : encodingWarnings(key.id, readKeyFile(key))),
    ...warningTexts(keyFindings(verdict, Date.now())).map((text) => `${text}.`),
  ];
}

/** Browsers say which site caused a request only over HTTPS, or to localhost. */
function plainHttpWarning({ server }: Config): string | undefined {
  const url = URL.parse(server.public_url ?? '');
  const isPlain = url ? url.protocol === 'http:' && !isLoopback(url.hostname) : !isLoopback(server.host);
  if (!isPlain) return undefined;
  return 'Holders reach this server over plain HTTP. Passwords and keys then cross the network unencrypted, and another site can make a browser that is logged in ask for a key: refusing that needs HTTPS. Put a TLS proxy in front, and set server.public_url to its https:// address.';
}

function serverWarnings(config: Config): string[] {
  const links = checkInLinkWarning(config);
  return [plainHttpWarning(config), links && `${links}.`].filter((warning) => warning !== undefined);
}

export function validate(options: CommonOptions): void {
  const file = findConfig(options.config);
  let config: Config | undefined;
  let errors: string[];
  let warnings: string[] = [];
  try {
    const loaded = loadConfig(file);
    const verdicts = verdictsOf(loaded);
    config = loaded;
    errors = fileErrors(loaded, verdicts);
    warnings = [
      ...loaded.warnings,
      ...verdicts.flatMap(keyWarnings),
      ...neverOpensWarnings(loaded, [...loaded.keys.values()]),
      ...successorWarnings(loaded),
      ...serverWarnings(loaded),
    ];
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    errors = error instanceof ConfigError ? error.diagnostics.map(formatDiagnostic) : [error.message];
  }
  const [keys, backends] = [config?.keys.size, config?.backends.size];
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
