// The Python server's add_key tool.
import { type Command, Option } from 'commander';
import { describe, type EditOptions } from '../terminal/command.ts';
import { commaList, repeated } from '../terminal/flags.ts';
import { addKey } from './key/add.ts';
import { listKeys } from './key/list.ts';
import { removeKey } from './key/remove.ts';

interface Options extends EditOptions {
  keyId?: string;
  file?: string[];
  backends?: string[];
  createFile?: boolean;
  list?: boolean;
  remove?: string;
  removeFile?: boolean;
}

async function run({ keyId, createFile, list, remove, removeFile, ...options }: Options): Promise<void> {
  if (list) return listKeys(options);
  if (remove !== undefined) return removeKey(remove, { ...options, removeFile });
  return addKey(keyId, { ...options, generate: createFile ? 'api' : undefined });
}

export function define(command: Command): void {
  describe(command, {
    summary: "The Python tool's flags for key add, key list and key remove",
    examples: ['add-key --key-id backup --file backup-key.txt --backends phone,mail --create-file'],
    config: true,
    edits: true,
    json: true,
  })
    .option('--interactive', 'ask for what is missing, as is always done on a terminal')
    .option('--key-id <id>', 'the key to add')
    .option('--file <file>', 'its file (repeatable)', repeated)
    .option('--backends <names>', 'its backends', commaList)
    .option('--create-file', 'write a generated key to that file, which must be new')
    .addOption(new Option('--list', 'list the keys').conflicts(['keyId', 'remove']))
    .addOption(new Option('--remove <id>', 'remove a key').conflicts('keyId'))
    .option('--remove-file', 'with --remove, delete its file too')
    .action(run);
}
