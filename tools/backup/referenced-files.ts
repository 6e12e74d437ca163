// The files that make up an installation: the main config, and all that it and the backends file name.
import { basename, dirname, isAbsolute, join, normalize } from 'node:path';
import { type ConfigNode, openDocument } from '../../src/config/document.ts';
import type { Config } from '../../src/config/load.ts';
import { messageOf } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';

/** The path at which a restore must put a file that the config file `from` refers to as `written`. */
function restorePath(written: string, from: string): string {
  const path = written.trim().replace(/^\$(CREDENTIALS_DIRECTORY\b|\{CREDENTIALS_DIRECTORY\})/, 'credentials');
  return isAbsolute(path) ? normalize(path) : join(dirname(from), path);
}

/** Returns the files by path. `keyFiles` has the keys' bytes by id. `missing` is called for any other unreadable file. */
export function readReferencedFiles(
  config: Config,
  keyFiles: Map<string, Buffer>,
  missing: (why: string) => void,
): Map<string, Buffer> {
  const name = basename(config.file);
  const files = new Map([[name, readSmallFile(config.file)]]);
  const add = (node: ConfigNode, from: string): void => {
    files.set(restorePath(node.text, from), readSmallFile(node.document.resolvePath(node.text)));
  };
  /** Secret, CA and dummy files, also of backends that nothing uses. */
  const addOptional = (section: ConfigNode, from: string): void => {
    for (const [option, node] of section.entries()) {
      try {
        if (/^[a-z]\w*_file$/i.test(option) && option !== 'log_file' && node.kind === 'text' && node.text)
          add(node, from);
      } catch (error) {
        missing(`${node.path}: ${messageOf(error)}`);
      }
    }
  };

  const { root } = openDocument(config.file);
  for (const [id, key] of root.at('keys').entries()) {
    const bytes = keyFiles.get(id);
    if (bytes) files.set(restorePath(key.at('file').text, name), bytes);
  }
  for (const section of ['files', 'monitor', 'owner']) addOptional(root.at(section), name);
  for (const key of root.at('keys').entries().values()) {
    for (const approver of key.at('approvers').entries().values()) addOptional(approver, name);
  }

  const written = root.at('notifications', 'config_path');
  const place = restorePath((written.kind === 'text' && written.text) || 'ntfy.yml', name);
  try {
    files.set(place, readSmallFile(config.notifications.config_path));
    for (const section of openDocument(config.notifications.config_path).root.entries().values())
      addOptional(section, place);
  } catch (error) {
    // No backend is in use, or the config would not have loaded.
    if (written.written) missing(messageOf(error));
  }
  return files;
}
