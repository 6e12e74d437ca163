import type { Command } from 'commander';
import { HttpClient } from '../../src/notify/transport/http.ts';
import { Failure } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { decodeText } from '../../src/util/text.ts';
import { HOUR, parseDuration, whyNoDuration } from '../../src/util/time.ts';
import { REASON_HELP, reasonHeader } from '../client/reason.ts';
import { inGroups } from '../keys/share.ts';
import { ShareCollector } from '../keys/shares.ts';
import { type KeyHost, parseKeyHost, requestShares, WrongLogin } from '../recover/key-host.ts';
import { addFiles, printFailure, printSecret } from '../recover/share-files.ts';
import { describe, UsageError } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';
import { readPipedText } from '../terminal/input.ts';
import { ask, onTerminal, progress } from '../terminal/prompt.ts';

const PASSWORD_TRIES = 3;

interface Options {
  user?: string;
  share?: string[];
  timeout: string;
  caFile?: string;
  reason?: string;
}

/** In a script, line N of stdin is for daemon N. Undefined on a terminal, where each is asked for when needed. */
async function pipedPasswords(count: number): Promise<string[] | undefined> {
  if (onTerminal()) return undefined;
  const lines = (await readPipedText('Passwords')).split('\n');
  if (lines.length >= count && lines.slice(count).join('').trim() === '') return lines;
  throw new UsageError(
    `stdin must have one line for each of the ${count} addresses: its password, or empty to skip it.`,
  );
}

/** Refuses a file without a certificate, since an empty list would mean trusting the system's CAs. */
function readCaFile(file: string): string {
  const pem = decodeText(readSmallFile(file));
  if (!pem?.includes('CERTIFICATE-----')) throw new Failure(`${file} is not a PEM certificate.`);
  return pem;
}

async function fetchSecret(addresses: string[], options: Options): Promise<void> {
  const hosts = addresses.map((address, i) => parseKeyHost(address, `Address ${i + 1}`, options.user));
  const twice = hosts.find(({ url }, i) => hosts.findIndex((other) => other.url === url) < i);
  if (twice) throw new UsageError(`${twice.url} is given twice.`);
  const timeout = parseDuration(options.timeout) ?? 0;
  if (timeout <= 0 || timeout > HOUR) {
    throw new UsageError(
      `--timeout must be a time such as 90s, up to 1h. ${whyNoDuration(options.timeout) ?? ''}`.trim(),
    );
  }
  const headers = reasonHeader(options.reason);
  const ca = options.caFile === undefined ? undefined : readCaFile(options.caFile);
  const client = new HttpClient(ca, { caOption: '--ca-file' });
  const piped = await pipedPasswords(hosts.length);
  const collector = new ShareCollector();
  await addFiles(collector, options.share ?? []);

  /** Asks one daemon and prints the outcome. Returns false if the password was wrong. */
  const addFrom = async (host: KeyHost, password: string): Promise<boolean> => {
    try {
      if (password === '') throw new Failure(`${host.url} was skipped: no password.`);
      const http = client.until(AbortSignal.timeout(timeout));
      for (const share of await progress(`Asking ${host.url}`, () => requestShares(host, password, http, headers))) {
        await printFailure(() => {
          collector.add({ ...share, name: host.url });
          const { number, set, threshold } = share;
          console.error(`${host.url} gave share ${number} of set ${inGroups(set)}, which needs ${threshold}.`);
        });
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      console.error(error.message);
      return !(error instanceof WrongLogin);
    }
    return true;
  };

  let recovered = await collector.recover();
  try {
    // One at a time, so that no more daemons release their share and send alerts than are needed.
    for (const [i, host] of hosts.entries()) {
      if (recovered) break;
      const question = {
        message: `Password of ${host.user} at ${host.url} (empty to skip)`,
        hidden: true,
        fallback: '',
      };
      for (let tries = piped ? 1 : PASSWORD_TRIES; tries > 0; tries--) {
        if (await addFrom(host, piped?.[i] ?? (await ask(question)))) break;
      }
      recovered = await collector.recover();
    }
  } finally {
    await client.close();
  }
  if (!recovered) throw new Failure(collector.explainFailure());
  printSecret(recovered);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Fetch enough shares from daemons, and print the secret. Each daemon that is asked sends its alerts',
    examples: [
      'fetch https://disk@a.example.org/disk https://disk@b.example.org/disk https://disk@c.example.org/disk',
      'fetch --share paper.txt --user disk https://a.example.org/disk < passwords.txt',
    ],
  })
    .argument('<address...>', 'https://USER@HOST/ROUTE. Passwords are asked for, or read from stdin, one line each')
    .option('-u, --user <name>', 'the user name for addresses that have none')
    .option('--share <file>', 'a share that you have already (repeatable)', repeated)
    .option('--reason <text>', REASON_HELP)
    .option('--timeout <time>', 'how long to wait for each daemon', '60s')
    .option('--ca-file <file>', 'trust these certificate authorities and no others')
    .action(fetchSecret);
}
