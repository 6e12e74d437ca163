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

/** Explains why the line at `offset` is not valid YAML, if the cause is visible on that line. */
export function causeOnLine(text: string, offset: number): string | undefined {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1;
  const [line = ''] = text.slice(start, start + 1000).split('\n');
  if (line.startsWith('```')) return 'this line is a code fence from Markdown. Remove it, and the one at the end.';
  const unquoted = line.replace(/"[^"]*"|'[^']*'/g, '""').replace(/(^|\s)#.*/, '');
  if (/^\s*;|(^|\s)\/[/*]/.test(unquoted)) return 'this comment is not read as one. In YAML, start it with #.';
  if (/\$\{|\{\{/.test(unquoted)) return 'this line has a variable, and variables are not expanded. Write the value.';
  return retype(unquoted);
}
