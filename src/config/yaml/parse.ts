// Parses text into a syntax tree, and replaces the parser's error messages with our own.
import { Composer, type CST, type Document, Lexer, type LineCounter, Parser } from 'yaml';
import { withoutJsonComments } from './json-comments.ts';
import { MAX_DEPTH, MAX_TOKENS, OverLimit, TOO_DEEP, TOO_DENSE } from './limits.ts';
import { causeOnLine, findCodeFence, LookalikeFinder, type SyntaxIssue } from './syntax-hints.ts';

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
  errors: SyntaxIssue[];
  /** Lines that YAML has probably not read as intended, whether or not it found an error. */
  lookalikes: SyntaxIssue[];
  /** False after a syntax error that leaves the rest of the file unclear. */
  readable: boolean;
}

/** Feeds the parser one token at a time, to stop it before it has built too much. */
function* withinLimits(text: string, lines: LineCounter, finder: LookalikeFinder): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const token of new Lexer().lex(text)) {
    finder.see(token, parser.offset);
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

function firstTwoDocuments(text: string, lines: LineCounter, finder: LookalikeFinder): (Document.Parsed | undefined)[] {
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  // The composer makes an Error for each stray character, and their stack traces would fill the heap.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  // For each token, the parser looks in the environment for LOG_TOKENS. That is slow, and would print secrets if set.
  const { env } = process;
  process.env = {};
  try {
    const [first, second] = composer.compose(withinLimits(text, lines, finder), true, text.length);
    return [first, second];
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    process.env = env;
  }
}

/** Every value is kept as the text that was written. Throws OverLimit for a file that is too large or too deep. */
export function parse(written: string, lines: LineCounter): Parsed {
  const text = withoutJsonComments(written);
  const finder = new LookalikeFinder();
  const [document, second] = firstTwoDocuments(text, lines, finder);
  const { lookalikes } = finder;
  const contents = document?.contents;
  const fence = document?.errors.length ? findCodeFence(text) : undefined;
  if (fence) return { contents, errors: [fence], lookalikes, readable: false };
  const errors: Parsed['errors'] = [];
  for (const { code, pos } of document?.errors ?? []) {
    const [offset] = pos;
    const message = SYNTAX[code] ?? OTHER_SYNTAX;
    if (code !== 'BAD_SCALAR_START') {
      errors.push({ offset, message: causeOnLine(text, offset) ?? message });
      // Later errors are usually caused by this one, so they are not reported.
      return { contents, errors, lookalikes, readable: false };
    }
    errors.push({ offset, message });
  }
  if (second) errors.push({ offset: second.range[0], message: SECOND_DOCUMENT });
  return { contents, errors, lookalikes, readable: !second };
}
