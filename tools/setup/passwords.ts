import { Failure } from '../../src/util/errors.ts';
import { warn } from '../terminal/command.ts';
import { askSecret } from '../terminal/prompt.ts';

const WEAK_BELOW = 12;

export function warnIfShort(password: string, what = 'it'): void {
  if ([...password].length < WEAK_BELOW) warn([`under ${WEAK_BELOW} characters, ${what} is easy to guess.`]);
}

/** Returns a password that someone chose, if a login can carry it. */
export function checkPassword(password: string): string {
  if (password === '') throw new Failure('The password is empty.', { code: 'edit_refused' });
  if (/\p{Cc}/u.test(password))
    throw new Failure('The password holds a line break or another control character.', { code: 'edit_refused' });
  if (Buffer.byteLength(password) > 1024)
    throw new Failure('The password is longer than 1024 bytes.', { code: 'edit_refused' });
  warnIfShort(password);
  return password;
}

export async function askNewPassword(): Promise<string> {
  return checkPassword(await askSecret('New password', { twice: true }));
}
