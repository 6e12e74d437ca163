import { dirname, resolve } from 'node:path';
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  Scalar,
} from 'yaml';
import { oneLine } from '../util/text.ts';

export interface Problem {
  file: string;
  line?: number;
  message: string;
  /** The config is right as written, but a file that it names cannot be read. */
  unreadable?: boolean;
}

export function formatProblem({ file, line, message }: Problem): string {
  return `${file}${line ? `:${line}` : ''}: ${message}`;
}

const QUOTE_IT = 'Put it in quotes.';

/** The parser's own messages quote the file, which may hold secrets. */
const SYNTAX: Record<string, string> = {
  BAD_SCALAR_START: `YAML does not allow a value to start with @, % or \`. ${QUOTE_IT}`,
  BAD_DQ_ESCAPE: 'a backslash inside double quotes starts an escape. Write two, or use single quotes.',
  BLOCK_AS_IMPLICIT_KEY: 'this line is indented wrongly, or its value holds ": ". If so, put it in quotes.',
  TAB_AS_INDENT: 'this line is indented with a tab. Use spaces.',
  BAD_INDENT: 'this line is indented wrongly, or a bracket above it is not closed.',
  MISSING_CHAR: 'a comma, colon, quote or bracket is missing here or just above.',
  MULTIPLE_DOCS: 'a second document starts here. Remove the --- line.',
  TAG_RESOLVE_FAILED: `YAML reads a value that starts with ! as a tag. ${QUOTE_IT}`,
};

/** Aliases let a small file stand for an endless one. */
const MAX_VALUES = 500_000;

/** A YAML or JSON file, and the mistakes found in it so far. Every value is kept as the text that was written. */
export class Source {
  readonly problems: Problem[] = [];
  readonly secrets = new Set<string>();
  readonly root: ConfigNode;
  /** False after a syntax error that leaves the rest of the file unclear. */
  readonly readable: boolean;
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private visits = 0;

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    const options = { schema: 'failsafe', prettyErrors: false, uniqueKeys: false, lineCounter: this.lines };
    this.document = parseDocument(text, options);
    for (const { code, pos } of this.document.errors) {
      this.report(pos[0], SYNTAX[code] ?? 'this is not valid YAML or JSON. If it is text, put it in quotes.');
      if (code !== 'BAD_SCALAR_START') break; // What follows an error is mostly its echo.
    }
    this.readable = this.document.errors.every(({ code }) => code === 'BAD_SCALAR_START');
    this.root = new ConfigNode(this, '', this.document.contents, 0);
  }

  report(offset: number, message: string, unreadable?: boolean): void {
    this.problems.push({ file: this.file, line: this.lines.linePos(offset).line || 1, message, unreadable });
  }

  /** The node itself, or what it is an alias of. */
  follow(node: unknown): Node | undefined {
    if (++this.visits > MAX_VALUES) throw new RangeError('too many values');
    if (isAlias(node)) return node.resolve(this.document) ?? node;
    return isNode(node) ? node : undefined;
  }
}

/** One place in a file: its value, if it has one, and where to report a mistake. */
export class ConfigNode {
  private readonly node: Node | undefined;
  private children?: Map<string, ConfigNode>;
  private failed = false;

  constructor(
    readonly source: Source,
    readonly path: string,
    node: unknown,
    private readonly offset: number,
  ) {
    this.node = source.follow(node);
  }

  get kind(): 'absent' | 'text' | 'list' | 'section' {
    if (isMap(this.node)) return 'section';
    if (isSeq(this.node)) return 'list';
    const empty = isScalar(this.node) && this.node.type === 'PLAIN' && /^(|~|null)$/i.test(this.text);
    return this.node === undefined || (empty && !this.misreading) ? 'absent' : 'text';
  }

  /** The file has this option, if only with nothing after its colon. */
  get written(): boolean {
    return this.node !== undefined;
  }

  get text(): string {
    return isScalar(this.node) ? String(this.node.value ?? '') : '';
  }

  /** Set where YAML took the start of an unquoted value for syntax. */
  get misreading(): string | undefined {
    const { node } = this;
    if (isAlias(node)) return `starts with *, which YAML reads as an alias. ${QUOTE_IT}`;
    if (!isScalar(node)) return undefined;
    if (node.tag && !node.tag.startsWith('tag:yaml.org'))
      return `starts with !, which YAML reads as a tag. ${QUOTE_IT}`;
    if (node.type !== 'PLAIN' || this.text !== '') return undefined;
    if (node.anchor) return `starts with &, which YAML reads as an anchor. ${QUOTE_IT}`;
    const end = node.range?.[1] ?? 0;
    const comment = /^[ \t]*#\S/.test(this.source.text.slice(end, end + 200));
    return comment ? `is empty: YAML reads # and all after it as a comment. ${QUOTE_IT}` : undefined;
  }

  items(): ConfigNode[] {
    return (isSeq(this.node) ? this.node.items : []).map(
      (item, i) => new ConfigNode(this.source, `${this.path}[${i}]`, item, startOf(item) ?? this.offset),
    );
  }

  /** The entries of a section, with those that `<<` merges into it. */
  entries(): Map<string, ConfigNode> {
    if (this.children) return this.children;
    const children = new Map<string, ConfigNode>();
    const merged: ConfigNode[] = [];
    for (const { key, value } of isMap(this.node) ? this.node.items : []) {
      const name = isScalar(key) ? String(key.value) : '';
      const spot = new ConfigNode(
        this.source,
        name === '<<' ? this.path : this.below(name),
        value ?? nothing(),
        startOf(key) ?? this.offset,
      );
      if (name === '<<') merged.push(...(spot.kind === 'list' ? spot.items() : [spot]));
      else if (children.has(name)) spot.fail('is given twice. Remove one.');
      else children.set(name, spot);
    }
    for (const [name, spot] of merged.flatMap((section) => [...section.entries()])) {
      if (!children.has(name)) children.set(name, spot);
    }
    this.children = children;
    return children;
  }

  /** The place below this one, whether or not the file has it. */
  at(...names: string[]): ConfigNode {
    return names.reduce<ConfigNode>(
      (spot, name) => spot.entries().get(name) ?? new ConfigNode(spot.source, spot.below(name), undefined, spot.offset),
      this,
    );
  }

  /** A path as written here: relative ones start at this file's folder. */
  resolve(path: string): string {
    return resolve(dirname(this.source.file), path);
  }

  /** Reports the first mistake at this place. The message continues a sentence that starts with its name. */
  fail(message: string, { unreadable = false, again = false } = {}): void {
    if (!this.failed || again) this.source.report(this.offset, `${this.path || 'the file'} ${message}`, unreadable);
    this.failed = true;
  }

  private below(name: string): string {
    return [this.path, oneLine(name, 64)].filter(Boolean).join('.');
  }
}

/** The value of `{unlock}`, which the parser leaves out. */
function nothing(): Scalar {
  return Object.assign(new Scalar('~'), { type: Scalar.PLAIN });
}

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}
