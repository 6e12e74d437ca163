// Reads the main config by itself. Its options are in schema.ts.
import { mainSchema } from '#generated/config-schema.cjs';
import type { ConfigDocument } from './document.ts';
import { ConfigError } from './errors.ts';
import { readCertificates } from './read/named-files.ts';
import { readSection } from './read/section.ts';
import { checkRule } from './relations.ts';
import type { MainFile } from './schema.ts';

/** Reports errors to `document`, and replaces invalid values with placeholders. Throws only after a syntax error. */
export function readMainFile(document: ConfigDocument): MainFile {
  if (!document.readable) throw new ConfigError(document.errors);
  const { root } = document;
  const main: MainFile = readSection(root, mainSchema);
  if (main.monitor.public_url_ca_file) {
    main.monitor.public_url_ca = readCertificates(root.at('monitor', 'public_url_ca_file')) ?? '';
  }
  for (const [id, { unlock = [] }] of main.keys) {
    for (const [i, node] of root.at('keys', id, 'unlock').items().entries()) {
      const rule = unlock[i];
      if (rule && node.valid) checkRule(rule, node);
    }
  }
  return main;
}
