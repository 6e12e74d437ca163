// The secret and CA files that options name.
import { X509Certificate } from 'node:crypto';
import { messageOf } from '../../util/errors.ts';
import type { ConfigNode } from '../document.ts';
import { causeIn } from './suspicious-values.ts';

/** The text of the file that a node names, less one final line end. Undefined after a mistake. */
export function readNamedFile(node: ConfigNode): string | undefined {
  const { document } = node;
  let why: string;
  try {
    const content = document.inputs.read(document.resolvePath(node.text));
    if (content?.trim()) return content.replace(/\n$/, '');
    why = `names a file that is ${content === undefined ? 'not UTF-8 or UTF-16 text. Save it as UTF-8' : 'empty'}.`;
  } catch (error) {
    const cause = causeIn(node.text.trim(), node, { kind: 'path' });
    why = `cannot be used: ${messageOf(error)}.${cause ? ` ${cause}` : ''}`;
  }
  node.fail(why, { namedFile: 'unreadable' });
  return undefined;
}

/** PEM text. Undefined after a mistake. */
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
