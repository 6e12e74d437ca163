// The flags of `key add`.
import type { Data } from '../edit/splice.ts';
import type { EditOptions } from '../terminal/command.ts';
import type { HolderFlags } from './holder-options.ts';
import type { ContentFlags } from './key-content.ts';
import type { UnlockFlags } from './unlock.ts';

export interface AddOptions extends EditOptions, ContentFlags, HolderFlags, UnlockFlags {
  file?: string[];
  backends?: string[];
  seal?: boolean;
  removeFile?: boolean;
  route?: string;
  username?: string;
  message?: string;
  allowFrom?: string[];
  expires?: string;
  card?: string;
  ensure?: boolean;
}

/** The options that flags set as they are in the key's section, both for a new key and with --ensure. */
export function sectionOptions(flags: AddOptions): Record<string, Data | undefined> {
  const { route, username, backends, message, allowFrom, expires } = flags;
  return { route, username, backends, message, allow_from: allowFrom, expires };
}
