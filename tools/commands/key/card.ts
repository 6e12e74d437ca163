import { resolve } from 'node:path';
import type { Command } from 'commander';
import { loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import { asKeyPart, openKey } from '../../../src/keys/file.ts';
import { isForRecipients } from '../../../src/keys/recipients.ts';
import { renderCard } from '../../card/render.ts';
import { createFile } from '../../edit/write.ts';
import { checkBaseUrl } from '../../setup/answers.ts';
import { pickKey } from '../../setup/key-files.ts';
import { askKeyPassword, localUrl } from '../../setup/logins.ts';
import { type CommonOptions, describe, UsageError } from '../../terminal/command.ts';
import { ask, confirm } from '../../terminal/prompt.ts';

interface CardOptions extends CommonOptions {
  out?: string;
  url?: string;
  withPassword?: boolean;
}

/** About what fits beside everything else, at 100 characters a line. */
const INSTRUCTION_LINES = 8;

async function card(id: string | undefined, options: CardOptions): Promise<void> {
  const { file, server, backends } = loadConfig(findConfig(options.config), { allowFaults: true });
  const key = await pickKey(file, id);
  const check = checkBaseUrl;
  const question = { message: 'The address that the holder will use', fallback: localUrl(server), check };
  const base = options.url ?? server.public_url ?? (await ask(question));
  if (check(base)) throw new UsageError(`--url is unusable. ${check(base)}`);
  const withPassword = options.withPassword ?? (await confirm('Print the password on it? If not, it gets a blank.'));
  const password = withPassword ? await askKeyPassword(key) : undefined;

  // A sealed key shows its kind only to its password.
  const bytes = key.sealed && !password ? undefined : await openKey(key, password ?? '');
  const page = renderCard({
    key,
    url: new URL(base).href.replace(/\/+$/, '') + encodeURI(key.route),
    password,
    told: key.backends.map((name) => `${name} (${backends.get(name)?.type})`),
    encrypted: bytes !== undefined && isForRecipients(bytes),
    binary: bytes !== undefined && asKeyPart(bytes).encoding !== undefined,
    printed: Date.now(),
  });

  const out = options.out ?? (process.stdout.isTTY ? `${key.id}-card.html` : undefined);
  if (out === undefined) process.stdout.write(page);
  else {
    createFile(resolve(out), page, { mode: 0o600 });
    console.error(`Wrote ${out}. Open it in a browser and print it${password ? ', then delete it' : ''}.`);
  }
  if (base === localUrl(server)) console.error('Warning: its address works only on this host. Set server.public_url.');
  const lines =
    key.instructions
      ?.trim()
      .split('\n')
      .reduce((sum, line) => sum + Math.ceil((line.length || 1) / 100), 0) ?? 0;
  if (lines > INSTRUCTION_LINES) console.error('Warning: the instructions are long, and may need a second page.');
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
    .action(card);
}
