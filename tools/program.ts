// The list of commands, grouped by task as `--help` shows them.
import { Command } from 'commander';
import { warnOfRepeatedFlags } from './terminal/flags.ts';

/** These share commands/owner.ts. Every other command has a file of its own name in commands/. */
const OWNER_ACTIONS = ['checkin', 'pause', 'resume', 'grant', 'deny', 'freeze', 'unfreeze'];

const GROUPS: Record<string, string[]> = {
  'Get started:': ['demo', 'init'],
  'Manage keys, alerts and logins:': ['key', 'backend', 'passwd', 'totp', 'token', 'hash-password'],
  'Act as the owner:': OWNER_ACTIONS,
  'Check that it works:': ['status', 'check', 'drill', 'validate'],
  'Audit and back up:': ['audit', 'backup', 'restore'],
  'Pack, split and recover secrets:': ['pack', 'split', 'combine', 'fetch', 'recovery-page'],
  'Run the daemon:': ['serve', 'reload'],
  'Get help:': ['completion'],
  'Run scripts written for the Python server:': ['add-key', 'manage-keys', 'generate-passwords'],
};

export interface Manifest {
  version: string;
  description: string;
}

/**
 * If `wanted` names a command, only that one is loaded, so the daemon carries none of the other commands' libraries.
 * Otherwise all are, as they are for `completion`, which describes them all.
 */
export async function createProgram({ version, description }: Manifest, wanted?: string): Promise<Command> {
  const program = new Command('emergency-access').description(description).version(version).exitOverride();
  const loadAll = wanted === 'completion' || !Object.values(GROUPS).some((names) => names.includes(wanted ?? ''));
  for (const [heading, names] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const name of names.filter((one) => loadAll || one === wanted)) {
      const file = OWNER_ACTIONS.includes(name) ? 'owner' : name;
      const { define } = (await import(`./commands/${file}.ts`)) as { define(command: Command): void };
      define(program.command(name));
    }
    if (names.includes('completion')) program.helpCommand('help [command]', 'Show the flags and examples of a command');
  }
  warnOfRepeatedFlags(program);
  return program;
}
