import { resolve } from 'node:path';
import type { Command } from 'commander';
import { loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import type { Key } from '../../../src/config/schema.ts';
import { openKey } from '../../../src/keys/file.ts';
import { kindOfRelease } from '../../../src/keys/kind.ts';
import { cachedKeyFile } from '../../../src/monitor/key-file-cache.ts';
import { shareOf } from '../../../src/monitor/verdict.ts';
import { Failure } from '../../../src/util/errors.ts';
import { suggest } from '../../../src/util/suggest.ts';
import type { Card, RenderedCard } from '../../card/render.ts';
import { peekTable } from '../../client/state.ts';
import { createFile } from '../../edit/write.ts';
import { neverOpensWarnings } from '../../forecast/warnings.ts';
import { needsRecoveryPage } from '../../setup/holder-options.ts';
import { pickKey } from '../../setup/key-files.ts';
import { askKeyPassword, localUrl } from '../../setup/logins.ts';
import { checkBaseUrl } from '../../setup/validators.ts';
import { type CommonOptions, describe, UsageError, warn } from '../../terminal/command.ts';
import { ask, askSecret, confirm } from '../../terminal/prompt.ts';

interface CardOptions extends CommonOptions {
  out?: string;
  url?: string;
  approver?: string;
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

async function askApproverPassword(name: string, hash: string): Promise<string> {
  const { matchPassword } = await import('../../../src/auth/password.ts');
  const password = await matchPassword(hash, await askSecret(`The password of the approver ${name}`));
  if (password === undefined)
    throw new Failure(`That is not the password of ${name}.`, { code: 'invalid_credentials' });
  return password;
}

/** What both kinds of card start from. `url` is the key's address. */
type CardBasis = Omit<Card, 'kind' | 'password'>;
type MadeCard = RenderedCard & { warnings: string[] };

async function holderCard(basis: CardBasis, withPassword: boolean): Promise<MadeCard> {
  const { key } = basis;
  const password = withPassword ? await askKeyPassword(key) : undefined;
  // The kind of a sealed key can be read only with its password. Without that, it is taken from the config.
  const bytes = key.sealed && !password ? undefined : await openKey(key, password ?? '');
  const share = shareOf(key, cachedKeyFile(key));
  const card: Card = { ...basis, password, kind: bytes ? kindOfRelease(key, bytes) : key, share };
  const { renderCard } = await import('../../card/render.ts');
  return { ...renderCard(card), warnings: warningsAbout(card) };
}

async function approverCard(basis: CardBasis, name: string, withPassword: boolean): Promise<MadeCard> {
  const hash = basis.key.approvers.get(name)?.password_hash ?? '';
  const password = withPassword ? await askApproverPassword(name, hash) : undefined;
  const { renderApproverCard } = await import('../../card/approver.ts');
  return { ...renderApproverCard({ ...basis, url: `${basis.url}/approve`, name, password }), warnings: [] };
}

function requireApprover({ id, approvers }: Key, name: string): void {
  if (approvers.has(name)) return;
  throw new Failure(`${id} has no such approver. ${suggest(name, [...approvers.keys()])}`, { code: 'not_found' });
}

export async function writeCard(id: string | undefined, options: CardOptions): Promise<void> {
  const config = loadConfig(findConfig(options.config), { allowFileErrors: true });
  const { file, server } = config;
  const key = await pickKey(file, id);
  const { approver } = options;
  if (approver !== undefined) requireApprover(key, approver);
  const question = { message: 'The address that the holder will use', fallback: localUrl(server), check: checkBaseUrl };
  const base = options.url ?? server.public_url ?? (await ask(question));
  if (checkBaseUrl(base)) throw new UsageError(`--url is unusable. ${checkBaseUrl(base)}`);
  const withPassword = options.withPassword ?? (await confirm('Print the password on it? If not, it gets a blank.'));
  const basis = {
    key,
    config,
    url: new URL(base).href.replace(/\/+$/, '') + encodeURI(key.route),
    printed: Date.now(),
  };
  const { page, fits, warnings } = await (approver
    ? approverCard(basis, approver, withPassword)
    : holderCard(basis, withPassword));

  const out =
    options.out ?? (process.stdout.isTTY ? `${key.id}${approver ? `-${approver}` : ''}-card.html` : undefined);
  if (out === undefined) process.stdout.write(page);
  else {
    createFile(resolve(out), page, { mode: 0o600 });
    console.error(`Wrote ${out}. Open it in a browser and print it${withPassword ? ', then delete it' : ''}.`);
  }
  if (base === localUrl(server)) warn(['its address works only on this host. Set server.public_url.']);
  warn(warnings);
  const long = key.instructions ? 'instructions' : 'contact, labels or rules';
  if (!fits) warn([`the ${long} are long, and may need a second page.`]);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Make the printable card of the holder or an approver, as one HTML page',
    examples: [
      'key card backup --out card.html',
      'key card root --approver ana --out ana.html',
      'key card backup --with-password < password.txt > card.html',
    ],
    config: true,
  })
    .argument('[id]', 'the key')
    .option('--approver <name>', "this approver's card instead of the holder's")
    .option('--out <file>', 'a new file (default: stdout, or ID-card.html on a terminal)')
    .option('--with-password', 'print the password too, from a hidden prompt or stdin, in place of a blank')
    .option('--url <base>', 'the address that the holder will use (default: server.public_url)')
    .action(writeCard);
}
