// Turns a syntax tree into values, in one pass. An alias shares its anchor's value, and each merge is resolved once.
import { type Alias, isAlias, isMap, isNode, isScalar, isSeq, type Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import { MAX_DEPTH, MAX_VALUES, OverLimit, TOO_DEEP, TOO_LARGE } from './limits.ts';
import { QUOTE_IT } from './parse.ts';

export interface Value {
  kind: 'absent' | 'text' | 'list' | 'section';
  text: string;
  /** The error to report if YAML mistook the start of an unquoted value for syntax. */
  misreading?: string;
  /** The entry is a name with no colon after it, as the `b` of `{ a: 1, b }` is. */
  lacksColon?: boolean;
  /** The text is unquoted and followed by a comment that may belong to it, as in `Room #12`. */
  cutAtComment?: boolean;
  items?: Member[];
  /** The entries of a section, including those that `<<` merges in. */
  entries?: Map<string, Member>;
  /** Entries that repeat an earlier name in the section. */
  repeats?: Member[];
  /** How many values it holds, with every alias expanded. */
  size: number;
  /** How many levels of lists and sections it has. */
  depth: number;
}

/** An entry of a section, or an item of a list. */
export interface Member {
  name: string | number;
  value: Value;
  offset: number;
}

const NO_TAGS = 'Such tags are not expanded. Write the value itself; a secret X may be in a file that X_file names.';

const NOTHING: Value = { kind: 'absent', text: '', size: 1, depth: 0 };

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}

/** Long text counts as several values, and so does text that may be a comma-separated list. */
function sizeOf(text: string): number {
  return text.split(',').length + Math.floor(text.length / 64);
}

class Resolver {
  /** An anchor is `open` until the end of its own value. */
  private readonly anchors = new Map<string, Value | 'open'>();
  private mergedEntries = 0;

  constructor(private readonly source: string) {}

  resolve(node: unknown): Value {
    if (isAlias(node)) return this.alias(node);
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return NOTHING;
    const { anchor } = node;
    if (anchor) this.anchors.set(anchor, 'open');
    const value = isScalar(node) ? this.scalar(node) : this.collection(node);
    // The anchor may have been redefined inside the value, and the later definition wins.
    if (anchor && this.anchors.get(anchor) === 'open') this.anchors.set(anchor, value);
    return value;
  }

  private alias(node: Alias): Value {
    const value = this.anchors.get(node.source);
    if (value === 'open') throw new OverLimit(TOO_LARGE, startOf(node) ?? 0);
    return (
      value ?? { ...NOTHING, kind: 'text', misreading: `starts with *, which YAML reads as an alias. ${QUOTE_IT}` }
    );
  }

  private scalar(node: Scalar): Value {
    const text = String(node.value ?? '');
    const misreading = this.misreading(node, text);
    const isNull = node.type === 'PLAIN' && /^(|~|null)$/i.test(text) && !misreading;
    const cutAtComment = this.isCutAtComment(node);
    return { kind: isNull ? 'absent' : 'text', text, misreading, cutAtComment, size: sizeOf(text), depth: 0 };
  }

  /** An intended comment usually has a space after its #. */
  private isCutAtComment({ type, range }: Scalar): boolean {
    const end = range?.[1] ?? 0;
    return type === 'PLAIN' && /^[ \t]*#\S/.test(this.source.slice(end, end + 200));
  }

  private misreading(node: Scalar, text: string): string | undefined {
    const { tag, type, anchor } = node;
    if (tag && /^!(env|secret|include|vault)$/i.test(tag)) return `starts with ${tag}. ${NO_TAGS}`;
    if (tag && !tag.startsWith('tag:yaml.org')) return `starts with !, which YAML reads as a tag. ${QUOTE_IT}`;
    if (type !== 'PLAIN' || text !== '') return undefined;
    if (anchor) return `starts with &, which YAML reads as an anchor. ${QUOTE_IT}`;
    return this.isCutAtComment(node) ? `is empty: YAML reads # and all after it as a comment. ${QUOTE_IT}` : undefined;
  }

  private collection(node: YAMLSeq | YAMLMap): Value {
    const start = startOf(node) ?? 0;
    const value = isSeq(node) ? this.list(node, start) : this.section(node, start);
    if (value.size > MAX_VALUES) throw new OverLimit(TOO_LARGE, start);
    if (value.depth > MAX_DEPTH) throw new OverLimit(TOO_DEEP, start);
    return value;
  }

  private list(node: YAMLSeq, start: number): Value {
    const items = node.items.map((item, i) => ({ name: i, value: this.resolve(item), offset: startOf(item) ?? start }));
    const size = items.reduce((sum, { value }) => sum + value.size, 1);
    return { kind: 'list', text: '', items, size, depth: depthAround(items) };
  }

  private section(node: YAMLMap, start: number): Value {
    const entries = new Map<string, Member>();
    const repeats: Member[] = [];
    const merges: Value[] = [];
    let size = 1;
    for (const pair of node.items) {
      const key = this.resolve(pair.key);
      const name = isScalar(pair.key) ? key.text : '';
      const value = pair.value ? this.resolve(pair.value) : { ...NOTHING, lacksColon: true };
      const member = { name, value, offset: startOf(pair.key) ?? start };
      size += key.size - 1 + member.value.size;
      if (name === '<<') merges.push(member.value);
      else if (entries.has(name)) repeats.push(member);
      else entries.set(name, member);
    }

    // What a section overrides does not count, so a chain of merges stays small.
    const own = new Set(merges.length > 0 ? entries.keys() : []);
    for (const merge of merges) {
      for (const { value } of merge.items ?? [{ value: merge }]) {
        this.mergedEntries += 1 + (value.entries?.size ?? 0) + (value.repeats?.length ?? 0);
        if (this.mergedEntries > MAX_VALUES) throw new OverLimit(TOO_LARGE, start);
        for (const repeat of value.repeats ?? []) repeats.push(repeat);
        for (const [name, member] of value.entries ?? []) {
          if (own.delete(name)) size -= member.value.size;
          if (!entries.has(name)) entries.set(name, member);
        }
      }
      size -= 1;
    }
    return { kind: 'section', text: '', entries, repeats, size, depth: depthAround([...entries.values()]) };
  }
}

function depthAround(members: Member[]): number {
  return 1 + members.reduce((deepest, { value }) => Math.max(deepest, value.depth), 0);
}

/** `source` is the text that `contents` was parsed from. Throws OverLimit. */
export function resolveValues(contents: unknown, source: string): Value {
  return new Resolver(source).resolve(contents);
}
