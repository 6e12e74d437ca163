// What looks like YAML's syntax, and is not.
import { CST } from 'yaml';
import { lookalikeIn, UNSEEN } from '../../util/lookalikes.ts';

export interface SyntaxIssue {
  offset: number;
  message: string;
}

/** In the indentation, in a name, or as the colon or the space after a name or a dash. */
const IN_SYNTAX = new RegExp(`^(?:[\\w.@-]*:?${UNSEEN}|[\\w.@-]+ ?\uff1a|[\u2013\u2014] )`, 'u');
const MAX_LOOKALIKES = 20;

function retype(text: string): string | undefined {
  const lookalike = lookalikeIn(text);
  return lookalike && `this line has ${lookalike}, which YAML reads as text. Retype the line.`;
}

/** Is shown the lexer's tokens, and notes the unquoted text that starts a line with a lookalike. */
export class LookalikeFinder {
  readonly lookalikes: SyntaxIssue[] = [];
  private startsLine = true;
  private inBlockText = false;
  private scalarFollows = false;

  see(token: string, offset: number): void {
    if (this.scalarFollows) {
      if (this.startsLine && !this.inBlockText) this.check(token, offset);
      // A block of text takes in its last line end.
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

/** Why the line at `offset` is not YAML, where it shows. */
export function causeOnLine(text: string, offset: number): string | undefined {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1;
  const [line = ''] = text.slice(start, start + 1000).split('\n');
  if (line.startsWith('```')) return 'this line is a code fence from Markdown. Remove it, and the one at the end.';
  const unquoted = line.replace(/"[^"]*"|'[^']*'/g, '""').replace(/(^|\s)#.*/, '');
  if (/^\s*;|(^|\s)\/[/*]/.test(unquoted)) return 'this comment is not read as one. In YAML, start it with #.';
  if (/\$\{|\{\{/.test(unquoted)) return 'this line has a variable, and variables are not expanded. Write the value.';
  return retype(unquoted);
}
