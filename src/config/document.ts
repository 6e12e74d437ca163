import { dirname, resolve } from 'node:path';
import { LineCounter } from 'yaml';
import { Failure } from '../util/errors.ts';
import { suggest } from '../util/suggest.ts';
import { oneLine } from '../util/text.ts';
import { ConfigError, type Diagnostic, formatDiagnostic } from './errors.ts';
import { InputFiles } from './inputs.ts';
import { canQuoteName, HIDDEN_NAME, isSchemaName } from './quoting.ts';
import { MAX_ERRORS, MAX_WARNINGS, OverLimit } from './yaml/limits.ts';
import { parseCached } from './yaml/parse-cache.ts';
import type { SyntaxIssue } from './yaml/syntax-hints.ts';
import { type Member, resolveValues, type Value } from './yaml/values.ts';

/** Comparing names is slow, so in a file with very many wrong names only the first get suggestions. */
const MAX_COMPARISONS = 20_000;

export function openDocument(file: string, inputs = new InputFiles()): ConfigDocument {
  const text = inputs.read(file);
  if (text === undefined) throw new Failure(`${file} is not UTF-8 or UTF-16 text. Save it as UTF-8`);
  return new ConfigDocument(file, text, inputs);
}

/** A parsed YAML or JSON file, with the errors found in it so far. A file beyond the limits throws a ConfigError. */
export class ConfigDocument {
  readonly errors: Diagnostic[] = [];
  readonly warnings: string[] = [];
  readonly secrets = new Set<string>();
  readonly root: ConfigNode;
  /** False after a syntax error that leaves the rest of the file unclear. */
  readonly readable: boolean;
  private lines = new LineCounter();
  private comparisons = 0;
  /** These are warnings while the file is valid. Once it has an error, they are listed too, as the likely cause. */
  private lookalikes: SyntaxIssue[] = [];

  constructor(
    readonly file: string,
    readonly text: string,
    readonly inputs = new InputFiles(),
  ) {
    try {
      const { contents, errors, lookalikes, readable, lines } = parseCached(text, this.lines);
      this.lines = lines;
      this.lookalikes = [...lookalikes];
      for (const { offset, message } of lookalikes) this.warn(offset, message);
      for (const { offset, message } of errors) this.report(offset, { message });
      this.readable = readable;
      this.root = new ConfigNode(this, undefined, '', contents ? resolveValues(contents, text) : undefined, 0);
    } catch (error) {
      if (!(error instanceof OverLimit)) throw error;
      throw new ConfigError([{ file, line: this.lineAt(error.offset), message: error.message }]);
    }
  }

  report(offset: number, error: Omit<Diagnostic, 'file' | 'line'>): void {
    if (!error.namedFile) this.reportLookalikes(error.message, offset);
    if (this.errors.length >= MAX_ERRORS) {
      const enough = { file: this.file, message: 'there are too many errors to list them all.' };
      throw new ConfigError([...this.errors, enough]);
    }
    this.errors.push({ file: this.file, line: this.lineAt(offset), ...error });
  }

  warn(offset: number, message: string): void {
    if (this.warnings.length === MAX_WARNINGS) return;
    this.warnings.push(formatDiagnostic({ file: this.file, line: this.lineAt(offset), message }));
  }

  /** A sentence that suggests the closest of `known`, or else lists them. */
  suggest(wrong: string, known: string[]): string {
    this.comparisons += known.length;
    return this.comparisons <= MAX_COMPARISONS ? suggest(wrong, known) : 'Check its spelling.';
  }

  /** Absolute, with `$CREDENTIALS_DIRECTORY` expanded. Outside systemd that is `credentials/` beside the file. */
  resolvePath(written: string): string {
    const credentials = process.env.CREDENTIALS_DIRECTORY || 'credentials';
    const path = written.trim().replace(/^\$(CREDENTIALS_DIRECTORY\b|\{CREDENTIALS_DIRECTORY\})/, () => credentials);
    return resolve(dirname(this.file), path);
  }

  /** Turns the lookalike warnings into errors, except one that would repeat the error at `offset`. */
  private reportLookalikes(reported: string, offset: number): void {
    for (const lookalike of this.lookalikes.splice(0)) {
      const { message } = lookalike;
      const line = this.lineAt(lookalike.offset);
      if (message !== reported || line !== this.lineAt(offset)) this.errors.push({ file: this.file, line, message });
    }
  }

  private lineAt(offset: number): number {
    return this.lines.linePos(offset).line || 1;
  }
}

interface FailOptions extends Pick<Diagnostic, 'namedFile'> {
  /** A version of the message that quotes the file, for the person who runs a command. See quoting.ts. */
  quoted?: string;
  /** Reports the error even if this node already has one. */
  again?: boolean;
}

/** One option, section or list item of a file, whether or not it is written there. Errors are reported through it. */
export class ConfigNode {
  /** No error has been reported for this node or its children. */
  valid = true;
  private failed = false;
  private children?: Map<string, ConfigNode>;
  private listed?: ConfigNode[];

  constructor(
    readonly document: ConfigDocument,
    private readonly parent: ConfigNode | undefined,
    private readonly name: Member['name'],
    /** The same object for an anchor and all its aliases. */
    readonly value: Value | undefined,
    private readonly offset: number,
  ) {}

  /** The exact path, such as `keys.estate.unlock[0].wait`. Messages use one of the two forms below. */
  get path(): string {
    return this.pathShowing(() => true);
  }

  /** The path without names that could be secrets, for the person who runs a command. */
  get quotedPath(): string {
    return this.pathShowing(canQuoteName);
  }

  /** The path without any name that the user chose, such as `keys.<name>.route`, for logs and alerts. */
  get redactedPath(): string {
    return this.pathShowing(isSchemaName);
  }

  get kind(): Value['kind'] {
    return this.value?.kind ?? 'absent';
  }

  /** Whether the file has this option, even with nothing after its colon. */
  get written(): boolean {
    return this.value !== undefined;
  }

  get text(): string {
    return this.value?.text ?? '';
  }

  /** The error to report if YAML mistook the start of an unquoted value for syntax. */
  get misreading(): string | undefined {
    return this.value?.misreading;
  }

  items(): ConfigNode[] {
    this.listed ??= (this.value?.items ?? []).map((item) => this.child(item));
    return this.listed;
  }

  /** The entries of a section, with those that `<<` merges into it. */
  entries(): Map<string, ConfigNode> {
    if (!this.children) {
      this.children = new Map();
      for (const [name, entry] of this.value?.entries ?? []) this.children.set(name, this.child(entry));
      for (const repeat of this.value?.repeats ?? []) this.child(repeat).fail('is given twice. Remove one.');
    }
    return this.children;
  }

  /** The node at a path below this one, whether or not the file has it. */
  at(...names: string[]): ConfigNode {
    return names.reduce<ConfigNode>(
      (node, name) => node.entries().get(name) ?? new ConfigNode(node.document, node, name, undefined, node.offset),
      this,
    );
  }

  /**
   * Reports an error, unless this node already has one. The message continues a sentence that starts with the node's
   * path. It reaches logs and alerts, so it must hold no text from the file.
   */
  fail(message: string, { quoted = message, namedFile, again }: FailOptions = {}): void {
    if (this.failed && !again) return;
    this.failed = true;
    for (let node: ConfigNode | undefined = this; node; node = node.parent) node.valid = false;
    this.document.report(this.offset, {
      option: this.path,
      message: `${this.quotedPath || 'the file'} ${quoted}`,
      redacted: `${this.redactedPath || 'the file'} ${message}`,
      detail: quoted,
      namedFile,
    });
  }

  /** Reports something that is valid but probably not intended. The message continues as that of `fail` does. */
  warn(message: string): void {
    this.document.warn(this.offset, `${this.quotedPath || 'the file'} ${message}`);
  }

  private pathShowing(canShow: (name: string, value: Value | undefined) => boolean): string {
    if (!this.parent) return '';
    const above = this.parent.pathShowing(canShow);
    if (typeof this.name === 'number') return `${above}[${this.name}]`;
    return [above, canShow(this.name, this.value) ? oneLine(this.name, 64) : HIDDEN_NAME].filter(Boolean).join('.');
  }

  private child({ name, value, offset }: Member): ConfigNode {
    return new ConfigNode(this.document, this, name, value, offset);
  }
}
