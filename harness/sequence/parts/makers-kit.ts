// Kit files of other programs, read as if they were YAML.
import type { SourceLocation } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { readBytes } from '../../files/read.js';
import { byName, importKit, type Typed } from '../../kit/makers/index.js';
import type { KeyValue, MapNode, Node } from '../yaml/node.js';
import type { Reading } from '../yaml/reading.js';

/** `namedAt` is the place that names the file. */
export function readMakersKit(file: string, reading: Reading, namedAt?: SourceLocation): MapNode {
  const kit = reading.adopt(namedAt, () =>
    importKit(file, readBytes(file, namedAt, LIMITS.yamlBytes), () => reading.text(file, 'kit', namedAt)),
  );
  for (const warning of kit.warnings) reading.warn(warning);
  const standards = [...byName(kit)].map(([name, { keys, line }]) => entryOf(name, keys, { file, line }));
  const at = { file };
  const value: Node = { kind: 'map', at, entries: new Map(standards) };
  return { kind: 'map', at, entries: new Map([...entriesOf(kit.keys, at), ['standards', { keyAt: at, value }]]) };
}

const entryOf = (key: string, value: Typed, at: SourceLocation): [string, KeyValue] => [
  key,
  { keyAt: at, value: nodeOf(value, at) },
];

const entriesOf = (keys: object, at: SourceLocation): [string, KeyValue][] =>
  Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : [entryOf(key, value as Typed, at)]));

function nodeOf(value: Typed, at: SourceLocation): Node {
  if (typeof value === 'string') return { kind: 'text', text: value, quoted: true, at };
  if (Array.isArray(value)) return { kind: 'list', items: value.map((item: string) => nodeOf(item, at)), at };
  return { kind: 'map', entries: new Map(entriesOf(value, at)), at };
}
