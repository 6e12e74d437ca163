// Text to a syntax tree, with the parser's errors in our words.
import { Composer, type CST, type Document, Lexer, type LineCounter, Parser } from 'yaml';
import { MAX_DEPTH, MAX_TOKENS, OverLimit, TOO_DEEP, TOO_DENSE } from './limits.ts';

export const QUOTE_IT = 'Put it in quotes.';

/** The parser's own messages quote the file, which may hold secrets. */
const SYNTAX: Record<string, string> = {
  BAD_SCALAR_START: `YAML does not allow a value to start with @, % or \`. ${QUOTE_IT}`,
  BAD_DQ_ESCAPE: 'a backslash inside double quotes starts an escape. Write two, or use single quotes.',
  BLOCK_AS_IMPLICIT_KEY: 'this line is indented wrongly, or its value holds ": ". If so, put it in quotes.',
  TAB_AS_INDENT: 'this line is indented with a tab. Use spaces.',
  BAD_INDENT: 'this line is indented wrongly, or a bracket above it is not closed.',
  MISSING_CHAR: 'a comma, colon, quote or bracket is missing here or just above.',
  TAG_RESOLVE_FAILED: `YAML reads a value that starts with ! as a tag. ${QUOTE_IT}`,
};
const OTHER_SYNTAX = 'this is not valid YAML or JSON. If it is text, put it in quotes.';
const SECOND_DOCUMENT = 'a second document starts here. Remove the --- line.';

export interface Parsed {
  contents: unknown;
  errors: { offset: number; message: string }[];
  /** False after a syntax error that leaves the rest of the file unclear. */
  readable: boolean;
}

/** Feeds the parser one token at a time, to stop it before it has built too much. */
function* withinLimits(text: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const token of new Lexer().lex(text)) {
    for (const finished of parser.next(token)) {
      yield finished;
      if (finished.type === 'error') return;
    }
    // Beside the open lists and sections, the stack holds the document and the value being read.
    if (parser.stack.length > MAX_DEPTH + 2) throw new OverLimit(TOO_DEEP, parser.offset);
    if (++count > MAX_TOKENS) throw new OverLimit(TOO_DENSE, parser.offset);
  }
  yield* parser.end();
}

function firstTwoDocuments(text: string, lines: LineCounter): (Document.Parsed | undefined)[] {
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  // The composer makes an Error for each stray character, and their stack traces would fill the heap.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    const [first, second] = composer.compose(withinLimits(text, lines), true, text.length);
    return [first, second];
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Every value is kept as the text that was written. Throws OverLimit. */
export function parse(text: string, lines: LineCounter): Parsed {
  const [document, second] = firstTwoDocuments(text, lines);
  const contents = document?.contents;
  const errors: Parsed['errors'] = [];
  for (const { code, pos } of document?.errors ?? []) {
    errors.push({ offset: pos[0], message: SYNTAX[code] ?? OTHER_SYNTAX });
    // What follows any other error is mostly its echo.
    if (code !== 'BAD_SCALAR_START') return { contents, errors, readable: false };
  }
  if (second) errors.push({ offset: second.range[0], message: SECOND_DOCUMENT });
  return { contents, errors, readable: !second };
}
