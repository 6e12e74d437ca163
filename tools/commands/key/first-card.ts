// The end of a guided setup: writes the holder's card, gets the daemon running, and tests the card.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { SYSTEM_CONFIG_DIR } from '../../../src/config/paths.ts';
import { Failure } from '../../../src/util/errors.ts';
import { shellWord } from '../../../src/util/text.ts';
import { daemonRuns } from '../../client/connect.ts';
import { keyIn, readMain } from '../../edit/edit.ts';
import { localUrl } from '../../setup/logins.ts';
import { warn } from '../../terminal/command.ts';
import { confirm, progress } from '../../terminal/prompt.ts';
import { writeCard } from './card.ts';
import { testKey } from './test.ts';

/** The password is left off, so that no file on this host opens a sealed key. */
export async function writeBlankCard(config: string, id: string, out = `${id}-card.html`): Promise<void> {
  const { server } = readMain(config);
  const url = server.public_url ?? localUrl(server);
  try {
    await writeCard(id, { config, url, out, withPassword: false });
    console.error('The card has a blank for the password. Write it in by hand.');
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    warn([`${error.message} To write the card elsewhere: emergency-access key card ${id} --out FILE`]);
  }
}

/** Whether systemd runs this host, and its unit would use this config. */
export function isSystemService(config: string): boolean {
  return dirname(config) === SYSTEM_CONFIG_DIR && existsSync('/run/systemd/system') && process.getuid?.() === 0;
}

/** Asks whether to test, and returns true once the answer is yes and the daemon is running. */
async function prepareTest(config: string, question: string): Promise<boolean> {
  if (await daemonRuns(config)) return confirm(question, true);
  if (isSystemService(config)) {
    if (!(await confirm(`${question} This starts the daemon`, true))) return false;
    const start = async () => spawnSync('systemctl', ['start', 'emergency-access'], { stdio: 'inherit' });
    await progress('Starting the daemon', start);
    if (await daemonRuns(config)) return true;
  }
  const command = isSystemService(config)
    ? 'systemctl start emergency-access'
    : `emergency-access serve --config ${shellWord(config)}`;
  do {
    console.error(`The daemon is not running. Start it in another terminal: ${command}`);
    if (!(await confirm(question, true))) return false;
  } while (!(await daemonRuns(config)));
  return true;
}

/** Returns whether the card was tested. Throws if it was, and the test failed. */
export async function writeAndTestCard(config: string, id: string, password: string, out?: string): Promise<boolean> {
  await writeBlankCard(config, id, out);
  const backends = keyIn(readMain(config), id)?.backends.join(' and ');
  if (!(await prepareTest(config, `Test the card now, with an alert to ${backends} that is marked as a test?`)))
    return false;
  await testKey(id, { config, dryRun: true }, password);
  return true;
}
