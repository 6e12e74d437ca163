import type { Command } from 'commander';
import { hashPassword } from '../../src/auth/password.ts';
import { askNewPassword } from '../setup/passwords.ts';
import { describe } from '../terminal/command.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'Print the Argon2id hash of a password from a hidden prompt or stdin',
    examples: ['hash-password', 'hash-password < password.txt'],
  }).action(async () => console.log(await hashPassword(await askNewPassword())));
}
