// Explains syntax errors that come from pasted text: lookalike characters, code fences and foreign comments.
import { CST } from 'yaml';
import { INVISIBLE, lookalikeIn } from '../../util/lookalikes.ts';

export interface SyntaxIssue {
  offset: number;
  message: string;
}

/** A lookalike character in the indentation, in a name, or as the colon or the space after a name or a dash. */
const IN_SYNTAX = new RegExp(`^(?:[\\w.@-]*:?${INVISIBLE}|[\\w.@-]+ ?\uff1a|[\u2013\u2014] )`, 'u');
const MAX_LOOKALIKES = 20;

function retype(text: string): string | undefined {
  const lookalike = lookalikeIn(text);
  return lookalike && `this line has ${lookalike}, which YAML reads as text. Retype the line.`;
}

/** Watches the lexer's tokens for lines that start with unquoted text containing a lookalike character. */
export class LookalikeFinder {
  readonly lookalikes: SyntaxIssue[] = [];
  private startsLine = true;
  private inBlockText = false;
  private scalarFollows = false;

  see(token: string, offset: number): void {
    if (this.scalarFollows) {
      if (this.startsLine && !this.inBlockText) this.check(token, offset);
      // The token of a block scalar includes its final line end.
      this.startsLine = this.inBlockText;
      this.inBlockText = false;
      this.scalarFollows = false;
      return;
    }
    const type = CST.tokenType(token);
    if (type === 'scalar') this.scalarFollows = true;
    else if (type === 'block-scalar-header') this.inBlockText = true;
    else if (type === 'newline') this.startsLine = true;
    else if (type !== 'space' && type !== 'seq-item-ind' && type !== 'doc-mode') this.startsLine = false;
  }

  private check(text: string, offset: number): void {
    const [start] = IN_SYNTAX.exec(text) ?? [];
    const message = start && retype(start);
    if (message && this.lookalikes.length < MAX_LOOKALIKES) this.lookalikes.push({ offset, message });
  }
}

/**
 * Finds a Markdown code fence that was pasted along with the config. The parser may not notice it until a later line.
 * An indented fence counts only on the first line, since elsewhere it may be part of a block of text.
 */
export function findCodeFence(text: string): SyntaxIssue | undefined {
  const firstLine = text.search(/\S/);
  const offset = /^(```|~~~)/.test(text.slice(firstLine)) ? firstLine : text.search(/^(```|~~~)/m);
  if (offset < 0) return undefined;
  return { offset, message: 'this line is a code fence from Markdown. Remove the fences before and after the config.' };
}

/** Explains why the line at `offset` is not valid YAML, if the cause is visible on that line. */
export function causeOnLine(text: string, offset: number): string | undefined {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1;
  const [line = ''] = text.slice(start, start + 1000).split('\n');
  const unquoted = line.replace(/"[^"]*"|'[^']*'/g, '""').replace(/(^|\s)#.*/, '');
  if (/^\s*;|(^|\s)\/[/*]/.test(unquoted)) return 'this comment is not read as one. In YAML, start it with #.';
  if (/\$\{|\{\{/.test(unquoted)) return 'this line has a variable, and variables are not expanded. Write the value.';
  return retype(unquoted);
}
