// Reads the main config by itself. Its options are in schema.ts.
import { mainSchema } from '#generated/config-schema.cjs';
import type { BackendList } from './backends-file.ts';
import type { ConfigDocument, ConfigNode } from './document.ts';
import { ConfigError } from './mistakes.ts';
import { readCertificates } from './read/named-files.ts';
import { readSection } from './read/section.ts';
import { checkRule } from './relations.ts';
import type { MainFile } from './schema.ts';

/** Mistakes are reported to `document`, and have blanks in their place. Throws only if it cannot be read at all. */
export function readMainFile(document: ConfigDocument): MainFile {
  if (!document.readable) throw new ConfigError(document.mistakes);
  const { root } = document;
  const main: MainFile = readSection(root, mainSchema);
  if (main.monitor.public_url_ca_file) {
    main.monitor.public_url_ca = readCertificates(root.at('monitor', 'public_url_ca_file')) ?? '';
  }
  for (const [id, { unlock = [] }] of main.keys) {
    for (const [i, node] of root.at('keys', id, 'unlock').items().entries()) {
      const rule = unlock[i];
      if (rule && node.sound) checkRule(rule, node);
    }
  }
  return main;
}

/** Each list of backend names in the main config. */
export function backendLists({ keys, owner, notifications }: MainFile, root: ConfigNode): BackendList[] {
  const lists: BackendList[] = [];
  const shared = { names: notifications.key_backends, node: root.at('notifications', 'key_backends') };
  for (const [id, key] of keys) {
    const node = root.at('keys', id);
    lists.push(key.backends ? { names: key.backends, node: node.at('backends') } : shared);
    lists.push({ names: key.holder_backends, node: node.at('holder_backends') });
    for (const [name, { backends }] of key.approvers) {
      lists.push({ names: backends, node: node.at('approvers', name, 'backends') });
    }
  }
  lists.push({ names: owner?.backends ?? [], node: root.at('owner', 'backends') });
  lists.push({ names: notifications.health_backends, node: root.at('notifications', 'health_backends') });
  return [...new Set(lists)];
}
