// Finds things in a value that were probably not intended, such as a shell variable or an invisible character.
// They become a warning if the value is accepted, and explain the error if it is not.
// Any value may be a secret, so none is quoted.
import { INVISIBLE, lookalikeIn } from '../../util/lookalikes.ts';
import type { ConfigNode } from '../document.ts';
import type { ReaderHints } from './schema-node.ts';

/** A variable in the syntax of a shell, Docker Compose or a template engine. */
const VARIABLE = /\$\{[\w:][^{}]{0,100}\}|\{\{[^{}]{1,100}\}\}/;
/** Forms that count only as the whole value, since a password may have them in it by chance. */
const WHOLE_VARIABLE = /^(\$[A-Z_][A-Z\d_]+|\$env:\w+|\$\(.+\)|%[A-Z_]\w+%|env:\w+|!(env|secret) .+|<%=.+%>)$/;
const VARIABLE_IN_PATH = /^~(\/|$)|\$[A-Z_]{2}/;

const INVISIBLE_ANYWHERE = new RegExp(INVISIBLE, 'u');
const ODD_END = new RegExp(`^${INVISIBLE}|${INVISIBLE}$|^[\u2018-\u201f].*[\u2018-\u201f]$`, 'u');
const IN_QUOTES = /^(["']).*\1$/;
const SLASH_COMMENT = /\s(\/\/|\/\*)(\s|$)/;

function hasVariable(text: string, kind: ReaderHints['kind']): boolean {
  if (kind === 'prose') return /^\$\{\w+\}$/.test(text);
  if (kind !== 'path') return VARIABLE.test(text) || WHOLE_VARIABLE.test(text);
  const path = text.replace(/^\$(CREDENTIALS_DIRECTORY\b|\{CREDENTIALS_DIRECTORY\})/, '');
  return VARIABLE.test(path) || VARIABLE_IN_PATH.test(path);
}

/** The text that follows the word "Variables" in a message. */
function notExpanded(node: ConfigNode, { kind, secret }: ReaderHints): string {
  if (kind === 'path') return 'are not expanded, nor is ~. Only $CREDENTIALS_DIRECTORY is. Write the full path.';
  const option = node.redactedPath.split('.').at(-1) ?? '';
  const couldBeFile = secret && !option.endsWith('_file');
  const remedy = couldBeFile ? `Put the value in a file, and name that in ${option}_file.` : 'Write the value itself.';
  return `are not expanded. ${remedy}`;
}

/** A sentence that explains why `text` is invalid, if a likely cause is visible. It never quotes the text. */
export function causeIn(text: string, node: ConfigNode, hints: ReaderHints): string | undefined {
  if (hasVariable(text, hints.kind)) return `Variables ${notExpanded(node, hints)}`;
  const lookalike = lookalikeIn(text);
  if (lookalike) return `It has ${lookalike}: retype it.`;
  if (text.includes('\n')) return 'It has more than one line.';
  if (/\p{Cc}/u.test(text)) return 'It has a tab or another control character.';
  if (SLASH_COMMENT.test(text)) return 'In YAML, a comment starts with #.';
  if (IN_QUOTES.test(text)) return 'Its quotes are read as part of it.';
  return /[,;]$/.test(text) ? `Leave out the "${text.at(-1)}" at its end.` : undefined;
}

function extraInSecret(text: string): string | undefined {
  if (text.includes('\n')) return 'more than one line';
  if (INVISIBLE_ANYWHERE.test(text)) return lookalikeIn(text);
  if (text !== text.trim()) return 'a space at its start or end';
  if (IN_QUOTES.test(text)) return 'quotes around it';
  if (SLASH_COMMENT.test(text)) return 'what looks like a comment';
  return /^(export )?[A-Z_]{0,40}(PASS|PASSWORD|TOKEN|SECRET|KEY)=[^=]/.test(text)
    ? 'a name and = before it'
    : undefined;
}

/** Call this for a value that has been normalised and accepted. */
export function warnIfSuspicious(text: string, node: ConfigNode, hints: ReaderHints): void {
  if (hasVariable(text, hints.kind)) {
    node.warn(`is used as written: variables ${notExpanded(node, hints)}`);
    return;
  }
  const mayHaveSpaces = hints.kind === 'text' || hints.kind === 'prose';
  if (mayHaveSpaces && node.value?.cutAtComment) {
    node.warn('ends before #, where YAML starts a comment. If the rest belongs to it, put all of it in quotes.');
  }
  const atEnd = hints.kind !== 'prose' && ODD_END.test(text) ? lookalikeIn(text) : undefined;
  const extra = atEnd ?? (hints.secret ? extraInSecret(text) : undefined);
  if (extra) node.warn(`has ${extra}, which is used as part of it. Remove that, unless it is intended.`);
}
