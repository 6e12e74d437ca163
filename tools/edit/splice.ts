// Changes one value in YAML or JSON text. Every other character stays, which serialising the whole document could not promise.
import {
  Document,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { withoutJsonComments } from '../../src/config/yaml/json-comments.ts';
import { parseCached } from '../../src/config/yaml/parse-cache.ts';

export type Data = string | number | boolean | Data[] | { [name: string]: Data | undefined };

const STYLE = { lineWidth: 0, singleQuote: false, doubleQuotedAsJSON: true, flowCollectionPadding: false };

function nest(path: string[], value: Data): Data {
  return path.reduceRight((inner, name) => ({ [name]: inner }), value);
}

function startOf(node: unknown): number {
  return isPair(node) ? startOf(node.key) : (isNode(node) && node.range?.[0]) || 0;
}

class Splicer {
  /** One level of indentation, as the file has it. */
  private readonly step: string;

  /** `bare` is `text` with spaces in place of JSON's comments. */
  constructor(
    private readonly text: string,
    private readonly bare: string,
  ) {
    this.step = /^([ \t]+)[^\s#-]/m.exec(bare)?.[1] ?? '  ';
  }

  yaml(value: Data, indent = ''): string {
    // The rules of YAML 1.1 put more in quotes, such as "no" and "012", so that any reader takes them for text.
    const document = new Document(value, { version: '1.1', aliasDuplicateObjects: false });
    visit(document, {
      Seq: (_, list) => void Object.assign(list, { flow: list.items.every(isScalar) }),
      Scalar: (_, one) => void (`${one.value}`.includes('\n') && Object.assign(one, { type: 'QUOTE_DOUBLE' })),
    });
    const lines = document.toString({ ...STYLE, directives: false, indent: Math.max(this.step.length, 2) });
    return lines.trimEnd().replaceAll('\n', `\n${indent}`);
  }

  change(map: YAMLMap, [name = '', ...rest]: string[], value: Data | undefined): string {
    const at = map.items.findIndex(({ key }) => isScalar(key) && key.value === name);
    const pair = map.items[at];
    const old = pair?.value;
    if (rest.length > 0 && isMap(old) && old.items.length > 0) return this.change(old, rest, value);
    if (value === undefined) return pair && rest.length === 0 ? this.remove(map, at) : this.text;

    const whole = nest(rest, value);
    const first = startOf(map.items[0]);
    const indent = this.indentAt(first);
    const separator = this.text.slice(startOf(map), first).includes('\n') ? `\n${indent}` : ' ';
    const json = JSON.stringify(whole, null, separator === ' ' ? '' : this.step).replaceAll('\n', separator);
    const entry = map.flow ? `${JSON.stringify(name)}: ${json}` : this.yaml({ [name]: whole }, indent);
    if (!pair) {
      const end = this.endOf(map.items.at(-1));
      if (!map.flow) return this.addLine(end, indent + entry);
      // A comment at the end of the last line stays with that line.
      const rest = this.bare.slice(end, this.lineEnd(end));
      if (separator === ' ' || !/^,?\s*$/.test(rest)) return this.put(end, end, `,${separator}${entry}`);
      const added = this.addLine(end, indent + entry + rest.trim());
      return rest.startsWith(',') ? added : `${added.slice(0, end)},${added.slice(end)}`;
    }
    const end = this.endOf(pair);
    if (isScalar(old) && old.value && typeof whole !== 'object') {
      return this.put(startOf(old), end, map.flow || old.type !== 'PLAIN' ? json : this.inline(whole));
    }
    if (
      isSeq(old) &&
      old.items.every(isScalar) &&
      Array.isArray(whole) &&
      whole.every((one) => typeof one === 'string')
    ) {
      if (!old.flow && whole.length > 0) return this.changeLines(old, whole);
      const onOneLine = old.flow && !this.text.slice(startOf(old), end).includes('\n');
      const quoted = `[${whole.map((one) => JSON.stringify(one)).join(', ')}]`;
      if (onOneLine) return this.put(startOf(old), end, map.flow ? quoted : this.inline(whole));
    }
    return this.put(startOf(pair), end, entry);
  }

  /** A list with a line for each item keeps its lines, and so their comments. Only surplus lines are removed. */
  private changeLines(list: YAMLSeq, values: string[]): string {
    const surplus = Math.max(list.items.length - values.length, 0);
    const gone = list.items.filter((item) => !values.includes(`${item}`)).slice(0, surplus);
    const kept = list.items.filter((item) => !gone.includes(item));
    const added = values.slice(kept.length).map((one) => `${this.indentAt(startOf(list))}- ${this.inline(one)}`);
    let text = added.length > 0 ? this.addLine(this.endOf(list), added.join('\n')) : this.text;
    // Work backwards, so that the earlier offsets stay valid.
    for (const item of list.items.toReversed()) {
      const [value, start, end] = [values[kept.indexOf(item)], startOf(item), this.endOf(item)];
      if (value === undefined) text = text.slice(0, this.lineStart(start)) + text.slice(this.lineEnd(end) + 1);
      else if (value !== `${item}`) text = text.slice(0, start) + this.inline(value) + text.slice(end);
    }
    return text;
  }

  /** The value as YAML writes it after a colon. */
  private inline(value: Data): string {
    return this.yaml({ _: value }).slice('_: '.length);
  }

  private remove(map: YAMLMap, at: number): string {
    const [before, pair, after] = [map.items[at - 1], map.items[at], map.items[at + 1]];
    const [start, end] = [startOf(pair), this.endOf(pair)];
    const [from, to] = [this.lineStart(start), this.lineEnd(end)];
    const withoutLines = this.put(from, to + 1, '');
    if (!map.flow) return withoutLines;
    // Where it has its lines to itself, the comments on other lines stay.
    const beside = (this.bare.slice(from, start) + this.bare.slice(end, to)).trim();
    if (beside === ',' && this.bare[end] === ',' && (before || after)) return withoutLines;
    const comma = this.endOf(before);
    if (beside === '' && !after && this.bare[comma] === ',')
      return withoutLines.slice(0, comma) + withoutLines.slice(comma + 1);
    if (after) return this.put(startOf(pair), startOf(after), '');
    return before ? this.put(this.endOf(before), this.endOf(pair), '') : this.put(startOf(map), this.endOf(map), '{}');
  }

  /** Just past the last character of the value itself, before any comment or blank line. */
  private endOf(node: unknown): number {
    if (isPair(node)) return this.endOf(node.value ?? node.key);
    if (isCollection(node) && !node.flow) return this.endOf(node.items.at(-1));
    return this.text.slice(0, isNode(node) ? node.range?.[1] : 0).trimEnd().length;
  }

  private lineStart(offset: number): number {
    return this.text.slice(0, offset).lastIndexOf('\n') + 1;
  }

  private lineEnd(offset: number): number {
    return `${this.text}\n`.indexOf('\n', offset);
  }

  private indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.lineStart(offset)))?.[0] ?? '';
  }

  private addLine(after: number, line: string): string {
    return this.put(this.lineEnd(after), this.lineEnd(after), `\n${line}`);
  }

  private put(from: number, to: number, insert: string): string {
    return this.text.slice(0, from) + insert + this.text.slice(to);
  }
}

/** `undefined` removes. It does not follow aliases: the caller must check the result. */
export function splice(text: string, path: string[], value: Data | undefined): string {
  const bare = withoutJsonComments(text);
  const root = parseCached(text).contents;
  const splicer = new Splicer(text, bare);
  if (isMap(root) && root.items.length > 0) return splicer.change(root, path, value);
  if (value === undefined) return text;
  if (isMap(root)) {
    const end = (root.range?.[1] ?? 0) - 1;
    return (
      text.slice(0, end).replace(/\{\s*$/, '{') +
      JSON.stringify(nest(path, value), null, 2).slice(1) +
      text.slice(end + 1)
    );
  }
  return `${text}${/(^|\n)$/.test(text) ? '' : '\n'}${splicer.yaml(nest(path, value))}\n`;
}
