// Reads the secret and CA files that options name.
import { X509Certificate } from 'node:crypto';
import { messageOf } from '../../util/errors.ts';
import type { ConfigNode } from '../document.ts';
import { canQuotePath } from '../quoting.ts';
import { causeIn } from './suspicious-values.ts';

/** Reports that the file at `path`, which `node` names, could not be read. */
export function reportUnreadable(node: ConfigNode, path: string, error: unknown, namedFile?: 'unreadable'): void {
  const cause = causeIn(node.text.trim(), node, { kind: 'path' });
  const withCause = (text: string): string => (cause ? `${text} ${cause}` : text);
  const message = withCause('names a file that does not exist or cannot be read.');
  const quoted = canQuotePath(path) ? withCause(`cannot be used: ${messageOf(error)}.`) : message;
  node.fail(message, { quoted, namedFile });
}

/** The text of the file that a node names, without its final line end. Undefined after an error. */
export function readNamedFile(node: ConfigNode): string | undefined {
  const path = node.document.resolvePath(node.text);
  let content: string | undefined;
  try {
    content = node.document.inputs.read(path);
  } catch (error) {
    return void reportUnreadable(node, path, error, 'unreadable');
  }
  if (content?.trim()) return content.replace(/\n$/, '');
  const why = content === undefined ? 'not UTF-8 or UTF-16 text. Save it as UTF-8' : 'empty';
  return void node.fail(`names a file that is ${why}.`, { namedFile: 'unreadable' });
}

/** The PEM text of the file that a node names. Undefined after an error. */
export function readCertificates(node: ConfigNode): string | undefined {
  const pem = readNamedFile(node);
  try {
    if (pem) new X509Certificate(pem);
    return pem;
  } catch {
    node.fail('names a file that is not a PEM certificate.', { namedFile: 'unusable' });
    return undefined;
  }
}
