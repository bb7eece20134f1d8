// `$serial` in the path of a step's kit. Every kit that it can stand for is read before any instrument is touched.
import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { tidyName } from '../base/names.js';
import { isFile, isFolder, pathFrom } from '../sequence/yaml/locate.js';
import { broken, withValues, type Node, type TextNode } from '../sequence/yaml/node.js';
import type { Reading } from '../sequence/yaml/reading.js';

const MARK = '\0';

/** `keys` lead from the top of the sequence to the value. */
function withSerialUses(node: Node, change: (use: TextNode, keys: string[]) => Node, keys: string[] = []): Node {
  if (node.kind === 'text') return node.aroundSerial ? change(node, keys) : node;
  if (node.kind === 'list') return { ...node, items: node.items.map((item) => withSerialUses(item, change, keys)) };
  return node.kind === 'map' ? withValues(node, (value, key) => withSerialUses(value, change, [...keys, key])) : node;
}

/** The sequence as it reads for one fixture. */
export const forSerial = (root: Node, serial: string): Node =>
  withSerialUses(root, ({ aroundSerial, ...use }) => ({ ...use, text: aroundSerial!.join(serial) }));

/** The serial numbers that have every kit which `$serial` names, if it names any. It refuses any other use. */
export function serialsWithKits(root: Node, reading: Reading): { root: Node; serials: string[]; paths: string[] } {
  const type = root.kind === 'map' ? root.entries.get('unit_type')?.value : undefined;
  const isOfFixtures = type?.kind === 'text' && type.text.toLowerCase() === 'fixture';
  const uses: TextNode[] = [];
  const sound = withSerialUses(root, (use, keys) => {
    if (isOfFixtures && keys.length === 3 && keys[0] === 'unit' && keys[2] === 'kit') return (uses.push(use), use);
    reading.complain({
      at: use.at,
      cause: 'There is no variable "serial".',
      remedy:
        'With "unit_type: fixture", $serial may stand in the kit of a step under "unit". Write $$ for a dollar sign.',
    });
    return broken(use.at);
  });
  if (uses.length === 0) return { root: sound, serials: [], paths: [] };
  const patterns = uses.map(({ at, aroundSerial }) => pathFrom(at.file, aroundSerial!.join(MARK)));
  const serials = candidatesIn(patterns[0])
    .filter((serial) => patterns.every((pattern) => isFile(pattern.replaceAll(MARK, () => serial))))
    .sort();
  const paths = [...new Set(patterns)].map((pattern) => pattern.replaceAll(MARK, () => '$serial'));
  if (serials.length === 0) {
    const remedy = 'Write a kit for each fixture there, with its serial number in place of $serial.';
    reading.refuse({ at: uses[0].at, cause: `No fixture has a kit at ${paths.join(' and ')}.`, remedy });
  }
  return { root: sound, serials, paths };
}

/** A serial number is looked up among the files and never put into a path, so none can lead out of the folder. */
function candidatesIn(pattern: string): string[] {
  if (dirname(pattern).includes(MARK)) return candidatesIn(dirname(pattern));
  if (!isFolder(dirname(pattern))) return [];
  const [first, ...rest] = basename(pattern)
    .split(MARK)
    .map((part) => part.replace(/[^\w]/g, '\\$&'));
  const name = new RegExp(`^${first}(.+)${rest.join('(?:\\1)')}$`);
  return readdirSync(dirname(pattern))
    .flatMap((entry) => name.exec(entry)?.[1] ?? [])
    .filter((serial) => serial === tidyName(serial));
}
