// Offers nightly backups at the end of `init`.
import { resolve } from 'node:path';
import { Failure } from '../../../src/util/errors.ts';
import { applyEdit } from '../../edit/apply.ts';
import { editConfig } from '../../edit/edit.ts';
import { generateAgeKey } from '../../keys/generate.ts';
import { encrypterFor } from '../../keys/recipients.ts';
import type { EditOptions } from '../../terminal/command.ts';
import { ask, confirm } from '../../terminal/prompt.ts';
import { block } from '../logins.ts';

const DEFAULT_DIRECTORY = '/var/backups/emergency-access';

/** Returns an empty string if the user wants a new key. */
async function askRecipient(): Promise<string> {
  const message = 'Your age public key (age1…), which will open the backups. Leave it empty to get a new key';
  for (;;) {
    const recipient = (await ask({ message, fallback: '' })).trim();
    try {
      if (recipient) await encrypterFor([recipient], 'make a key with age-keygen, and give its public key here');
      return recipient;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      console.error(error.message);
    }
  }
}

export async function offerBackups(file: string, options: EditOptions): Promise<void> {
  if (!(await confirm("Back up this server's keys and config every night?", false))) return;
  const message = 'The folder for the backups, ideally on another disk';
  const directory = resolve(await ask({ message, fallback: DEFAULT_DIRECTORY }));
  const given = await askRecipient();
  const generated = given ? undefined : await generateAgeKey();
  const saved = await editConfig(file, options, (edit) => {
    edit.main.set(['backup'], { to: [generated?.public_key ?? given], directory });
    const text = block('Backups', { Folder: directory, 'Secret key': generated?.text });
    edit.result = { data: {}, text, hasSecret: generated !== undefined };
  });
  if (generated) console.error('The secret key is shown only once. Keep it off this host: no backup opens without it.');
  await applyEdit(saved, options);
  console.error('Make the first backup now: emergency-access backup');
}
