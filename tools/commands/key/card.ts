import { resolve } from 'node:path';
import type { Command } from 'commander';
import { loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import { openKey } from '../../../src/keys/file.ts';
import { kindOfRelease } from '../../../src/keys/kind.ts';
import type { Card } from '../../card/render.ts';
import { peekTable } from '../../client/state.ts';
import { createFile } from '../../edit/write.ts';
import { neverOpensWarnings } from '../../forecast/warnings.ts';
import { needsRecoveryPage } from '../../setup/holder-options.ts';
import { pickKey } from '../../setup/key-files.ts';
import { askKeyPassword, localUrl } from '../../setup/logins.ts';
import { checkBaseUrl } from '../../setup/validators.ts';
import { type CommonOptions, describe, UsageError, warn } from '../../terminal/command.ts';
import { ask, confirm } from '../../terminal/prompt.ts';

interface CardOptions extends CommonOptions {
  out?: string;
  url?: string;
  withPassword?: boolean;
}

/** What would leave the holder stuck. */
function warningsAbout({ key, config, kind, printed }: Card): string[] {
  const warnings = [
    key.disabled && 'the key is disabled, so the card will not work.',
    printed >= (key.expires ?? Infinity) && 'the key has expired, so the card will not work.',
    peekTable(config.stateDir, 'freeze').has(key.id) &&
      `the key is frozen, so the card will not work until: emergency-access unfreeze ${key.id}`,
    !config.contact &&
      `the card names nobody to ask for help. To add someone: emergency-access key set ${key.id} --contact TEXT`,
    needsRecoveryPage(kind) &&
      !config.recovery_page &&
      'it cannot say where the recovery page is. Write that with "emergency-access recovery-page", and set recovery_page in the config.',
  ];
  return [...warnings.filter((warning) => warning !== false), ...neverOpensWarnings(config, [key])];
}

export async function writeCard(id: string | undefined, options: CardOptions): Promise<void> {
  const config = loadConfig(findConfig(options.config), { allowFileErrors: true });
  const { file, server } = config;
  const key = await pickKey(file, id);
  const question = { message: 'The address that the holder will use', fallback: localUrl(server), check: checkBaseUrl };
  const base = options.url ?? server.public_url ?? (await ask(question));
  if (checkBaseUrl(base)) throw new UsageError(`--url is unusable. ${checkBaseUrl(base)}`);
  const withPassword = options.withPassword ?? (await confirm('Print the password on it? If not, it gets a blank.'));
  const password = withPassword ? await askKeyPassword(key) : undefined;

  // A sealed key shows its kind only to its password. Without that, the config has to say.
  const bytes = key.sealed && !password ? undefined : await openKey(key, password ?? '');
  const content: Card = {
    key,
    config,
    url: new URL(base).href.replace(/\/+$/, '') + encodeURI(key.route),
    password,
    kind: bytes ? kindOfRelease(key, bytes) : key,
    printed: Date.now(),
  };
  const { renderCard } = await import('../../card/render.ts');
  const { page, fits } = renderCard(content);

  const out = options.out ?? (process.stdout.isTTY ? `${key.id}-card.html` : undefined);
  if (out === undefined) process.stdout.write(page);
  else {
    createFile(resolve(out), page, { mode: 0o600 });
    console.error(`Wrote ${out}. Open it in a browser and print it${password ? ', then delete it' : ''}.`);
  }
  if (base === localUrl(server)) warn(['its address works only on this host. Set server.public_url.']);
  warn(warningsAbout(content));
  const long = key.instructions ? 'instructions' : 'contact, labels or rules';
  if (!fits) warn([`the ${long} are long, and may need a second page.`]);
}

export function define(command: Command): void {
  describe(command, {
    summary: "Make the holder's printable sheet, as one HTML page",
    examples: ['key card backup --out card.html', 'key card backup --with-password < password.txt > card.html'],
    config: true,
  })
    .argument('[id]', 'the key')
    .option('--out <file>', 'a new file (default: stdout, or ID-card.html on a terminal)')
    .option('--with-password', 'print the password too, from a hidden prompt or stdin, in place of a blank')
    .option('--url <base>', 'the address that the holder will use (default: server.public_url)')
    .action(writeCard);
}
