// What a value holds that was probably not meant: a warning if it is accepted, and the cause if it is refused.
// Any value may be a secret, so none is quoted.
import { lookalikeIn, UNSEEN } from '../../util/lookalikes.ts';
import type { ConfigNode } from '../document.ts';
import type { ReaderHints } from './schema-node.ts';

/** As shells, Compose and template engines write one. */
const VARIABLE = /\$\{[\w:][^{}]{0,100}\}|\{\{[^{}]{1,100}\}\}/;
/** Forms that count only as the whole value, since a password may have them in it by chance. */
const WHOLE_VARIABLE = /^(\$[A-Z_][A-Z\d_]+|\$env:\w+|\$\(.+\)|%[A-Z_]\w+%|env:\w+|!(env|secret) .+|<%=.+%>)$/;
const VARIABLE_IN_PATH = /^~(\/|$)|\$[A-Z_]{2}/;

const UNSEEN_ANYWHERE = new RegExp(UNSEEN, 'u');
const ODD_END = new RegExp(`^${UNSEEN}|${UNSEEN}$|^[\u2018-\u201f].*[\u2018-\u201f]$`, 'u');
const IN_QUOTES = /^(["']).*\1$/;
const SLASH_COMMENT = /\s(\/\/|\/\*)(\s|$)/;

function hasVariable(text: string, kind: ReaderHints['kind']): boolean {
  if (kind === 'prose') return /^\$\{\w+\}$/.test(text);
  if (kind !== 'path') return VARIABLE.test(text) || WHOLE_VARIABLE.test(text);
  const path = text.replace(/^\$(CREDENTIALS_DIRECTORY\b|\{CREDENTIALS_DIRECTORY\})/, '');
  return VARIABLE.test(path) || VARIABLE_IN_PATH.test(path);
}

/** Two sentences, less the first word. */
function notExpanded(node: ConfigNode, { kind, secret }: ReaderHints): string {
  if (kind === 'path') return 'are not expanded, nor is ~, but for $CREDENTIALS_DIRECTORY. Write the path out.';
  const option = node.path.split('.').at(-1) ?? '';
  const couldBeFile = secret && !option.endsWith('_file');
  const remedy = couldBeFile ? `Put the value in a file, and name that in ${option}_file.` : 'Write the value itself.';
  return `are not expanded. ${remedy}`;
}

/** A sentence to follow the one that refuses `text`. */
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
  if (UNSEEN_ANYWHERE.test(text)) return lookalikeIn(text);
  if (text !== text.trim()) return 'a space at its start or end';
  if (IN_QUOTES.test(text)) return 'quotes around it';
  if (SLASH_COMMENT.test(text)) return 'what looks like a comment';
  return /^(export )?[A-Z_]{0,40}(PASS|PASSWORD|TOKEN|SECRET|KEY)=[^=]/.test(text)
    ? 'a name and = before it'
    : undefined;
}

/** For a value that has been tidied and accepted. */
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
  if (extra) node.warn(`has ${extra}, which is used as part of it. Remove that, unless it is meant.`);
}
