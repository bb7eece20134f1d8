import { isAlias, isMap, isScalar, type Alias, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import type { SourceLocation } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { suggestName } from '../../base/suggest.js';
import type { SourceFile } from '../plan.js';
import { broken, type KeyValue, type Node } from './node.js';
import type { Reading } from './reading.js';
import { parseSyntax, tooDeep, type Syntax } from './syntax.js';

const NOTHING = new Set(['', '~', 'null', 'Null', 'NULL']);
const HARMLESS_TAGS = /^tag:yaml\.org,2002:(str|int|float|bool|map|seq)$/;

/** What has been built so far, with every alias written out. */
interface Size {
  readonly aliases: number;
  readonly values: number;
}

/** No file within the limit on bytes can spell out more values than this. */
export const MOST_VALUES = LIMITS.yamlBytes / 2;

/** `at` is the place that names the file. */
export function readYaml(file: string, role: SourceFile['role'], reading: Reading, at?: SourceLocation): Node {
  const syntax = parseSyntax(reading.text(file, role, at), file, reading);
  const root = new TreeBuilder(syntax, reading).build(syntax.document.contents, { file, line: 1, column: 1 }, 0);
  if (root.kind !== 'empty') return root;
  return reading.refuse({ at: { file }, cause: 'The file is empty.', remedy: '`refplane init` makes examples.' });
}

class TreeBuilder {
  private readonly anchors = new Map<string, Size & { readonly node: Node; readonly height: number }>();
  private aliases = 0;
  private values = 0;
  private deepest = 0;

  constructor(
    private readonly syntax: Syntax,
    private readonly reading: Reading,
  ) {}

  build(parsed: ParsedNode | null, near: SourceLocation, depth: number): Node {
    if (!parsed) return { kind: 'empty', at: near };
    const at = this.syntax.locate(parsed.range[0]);
    if (isAlias(parsed)) return this.repeat(parsed, at, depth);
    const { aliases, values, deepest } = this;
    this.values++;
    this.deepest = depth;
    const node: Node = isScalar(parsed)
      ? scalarNode(parsed, at, near)
      : isMap(parsed)
        ? { kind: 'map', at, entries: this.entries(parsed, at, depth + 1) }
        : {
            kind: 'list',
            at,
            items: parsed.items.map((item) => this.build(item, this.syntax.locate(item.range[0]), depth + 1)),
          };
    if (parsed.anchor) {
      const size = { aliases: this.aliases - aliases, values: this.values - values };
      this.anchors.set(parsed.anchor, { ...size, node, height: this.deepest - depth });
    }
    this.deepest = Math.max(deepest, this.deepest);
    if (parsed.tag === undefined || HARMLESS_TAGS.test(parsed.tag)) return node;
    const remedy = 'Remove it, or put the text in quotes. To use another file, write "include: FILE".';
    this.reading.complain({
      at,
      cause: `The tag ${parsed.tag.replace(/^tag:.*:/, '!!')} has no meaning here.`,
      remedy,
    });
    return broken(at);
  }

  private repeat({ source }: Alias, at: SourceLocation, depth: number): Node {
    const anchor = this.anchors.get(source);
    if (!anchor) {
      const cause = `No complete &${source} stands before this alias.`;
      this.reading.complain({ at, cause, remedy: suggestName(source, this.anchors.keys()) });
      return broken(at);
    }
    this.aliases += anchor.aliases + 1;
    this.values += anchor.values;
    this.deepest = Math.max(this.deepest, depth + anchor.height);
    if (this.deepest > LIMITS.yamlNesting) this.reading.refuse(tooDeep(at));
    if (this.aliases > LIMITS.yamlAliases || this.values > MOST_VALUES) {
      const cause = `The aliases repeat too much: the limit is ${LIMITS.yamlAliases} uses and ${MOST_VALUES} values.`;
      this.reading.refuse({ at, cause, remedy: 'Use fewer aliases, above all inside one another.' });
    }
    return anchor.node;
  }

  private entries({ items }: YAMLMap.Parsed, near: SourceLocation, depth: number): Map<string, KeyValue> {
    const entries = new Map<string, KeyValue>();
    for (let index = 0; index < items.length; index++) {
      const pair = items[index];
      const key = this.build(pair.key, near, depth);
      let value = this.build(pair.value, key.at, depth);
      const decimals = decimalsAfter(pair, items[index + 1]);
      if (value.kind === 'text' && decimals !== undefined) {
        value = { ...value, text: `${value.text},${decimals}` };
        index++;
      }
      const earlier = key.kind === 'text' ? entries.get(key.text) : undefined;
      if (key.kind !== 'text') {
        this.reading.complain({ at: key.at, cause: 'A key must be a name.', remedy: 'Write "name: value".' });
      } else if (earlier) {
        const cause = `"${key.text}" is given twice: it is also on line ${earlier.keyAt.line}.`;
        this.reading.complain({ at: key.at, cause, remedy: 'Keep one of the two.' });
      } else entries.set(key.text, { keyAt: key.at, value });
    }
    return this.withMerged(entries);
  }

  /** `<<: *other` brings in the keys that are not given here. */
  private withMerged(entries: Map<string, KeyValue>): Map<string, KeyValue> {
    const merged = entries.get('<<')?.value;
    if (!merged) return entries;
    entries.delete('<<');
    for (const other of merged.kind === 'list' ? merged.items : [merged]) {
      if (other.kind === 'map') {
        for (const [key, entry] of other.entries) if (!entries.has(key)) entries.set(key, entry);
      } else if (other.kind !== 'broken') {
        this.reading.complain({ at: merged.at, cause: 'Only keys can be merged.', remedy: 'Write "<<: *name".' });
      }
    }
    return entries;
  }
}

function scalarNode({ source, type }: Scalar.Parsed, at: SourceLocation, near: SourceLocation): Node {
  const quoted = type !== 'PLAIN';
  if (quoted || !NOTHING.has(source)) return { kind: 'text', text: source, quoted, at };
  return { kind: 'empty', at: source === '' ? near : at };
}

type Pair = YAMLMap.Parsed['items'][number];

/** To YAML, `{ min: 2,5 dB }` is a minimum of 2 and then a key "5 dB". This gives the "5 dB". */
function decimalsAfter({ value }: Pair, next: Pair | undefined): string | undefined {
  if (!isScalar(value) || !next || next.value !== null || !isScalar(next.key)) return undefined;
  const touches = next.key.range[0] === value.range[1] + 1;
  return touches && /\d$/.test(value.source) && /^\d/.test(next.key.source) ? next.key.source : undefined;
}
