import { plural } from '../../base/format.js';
import { FILE_PARAMETERS } from './assemble.js';
import type { NetworkBlock } from './block.js';
import { assemblePlanned, planMatrix, type EntryName } from './named-entries.js';
import { addBlock, type BlockList } from './text/blocks.js';
import { EXPORT_AGAIN, headerNumber, quote, type Lines } from './text/lines.js';
import { Table } from './text/table.js';

interface Header {
  /** Each input's and output's mode by its name: F for frequency, S for S-parameters, V, I and so on. */
  readonly modes: ReadonlyMap<string, string>;
  /** How many values each swept input takes. */
  readonly counts: ReadonlyMap<string, number>;
  readonly reference: number;
}

/** One of a block's matrices, with the columns of its entries' real and imaginary parts. */
interface Output {
  readonly name: string;
  readonly entries: { readonly name: EntryName; readonly first: number; readonly second: number }[];
}

const SECTION = /^(USER_INPUTS|ICCAP_INPUTS|ICCAP_OUTPUTS|ICCAP_VALUES)$/i;
const PART = /^([RI]):(.+)\((\d+),(\d+)\)$/i;

/** Reads IC-CAP's measured data: a block for each bias, whose rows run over frequency. */
export function readMdm(lines: Lines): NetworkBlock[] {
  const header = readHeader(lines);
  const list: BlockList = { blocks: [], entries: 0 };
  let found = 0;
  while (lines.next()) {
    if (!/^BEGIN_DB$/i.test(lines.content)) lines.fail('This line stands outside any block.', EXPORT_AGAIN);
    for (const block of readBlock(lines, header)) addBlock(lines, list, block);
    found++;
  }
  const outer = [...header.counts].filter(([name]) => header.modes.get(name) !== 'F');
  const announced = outer.reduce((product, [, count]) => product * count, 1);
  if (found < announced) warnOfShortfall(lines, plural(announced, 'block'), found);
  return list.blocks;
}

function warnOfShortfall(lines: Lines, announced: string, found: number): void {
  const cause = `The header announces ${announced}, but the file has ${found}.`;
  lines.options.warn?.(lines.problem(cause, 'The measurement was stopped, or the file is cut short.'));
}

const wordsOf = ({ content }: Lines): string[] => content.split(/[\s;"]+/);

function readHeader(lines: Lines): Header {
  const [modes, counts] = [new Map<string, string>(), new Map<string, number>()];
  let [section, reference] = ['', 50];
  while (lines.next()) {
    const [name, mode = '', ...rest] = wordsOf(lines);
    if (/^END_HEADER$/i.test(name)) return { modes, counts, reference };
    if (SECTION.test(name)) section = name.toUpperCase();
    else if (section === 'ICCAP_VALUES') {
      if (name !== 'TWOPORT_Z0' || mode === '') continue;
      reference = headerNumber(mode);
      if (!(reference > 0)) lines.fail(`${quote(mode)} is no reference resistance.`, 'Give a number of ohms.');
    } else if (section !== '') {
      modes.set(name, mode.toUpperCase());
      const count = section === 'ICCAP_OUTPUTS' ? NaN : countOf([mode, ...rest]);
      if (count > 0) counts.set(name, count);
    }
  }
  return lines.fail('END_HEADER is missing.', EXPORT_AGAIN);
}

/** A sweep is "LIN order start stop count step" or "LIST order count values". */
function countOf(words: readonly string[]): number {
  const at = words.findLastIndex((word) => word === 'LIN' || word === 'LIST');
  return at < 0 ? NaN : Number(words[at + (words[at] === 'LIN' ? 4 : 2)]);
}

function readBlock(lines: Lines, header: Header): NetworkBlock[] {
  const variables = new Map<string, number | string>();
  while (lines.next() && /^(ICCAP|USER)_VAR\b/i.test(lines.content)) {
    const [, name = '', ...words] = wordsOf(lines);
    const value = words.join(' ');
    variables.set(name, Number.isNaN(headerNumber(value)) ? value : headerNumber(value));
  }
  if (lines.initial !== '#') lines.fail('The block does not name its columns.', EXPORT_AGAIN);
  const columns = lines.content
    .slice(1)
    .trim()
    .split(/[\s;"]+/);
  const outputs = outputsOf(lines, columns, header);
  if (outputs.length === 0) {
    lines.fail('This IC-CAP block holds no S-, Y-, Z- or H-parameters.', 'Export a setup that measures them.');
  }
  if ((header.modes.get(columns[0]) ?? (/^freq/i.test(columns[0]) && 'F')) !== 'F') {
    lines.fail(`The block sweeps ${quote(columns[0])}, not frequency.`, 'Export it with frequency as the inner sweep.');
  }
  const top = lines.fork();
  return outputs.map((output, index) => {
    const rows = index === outputs.length - 1 ? lines : top.fork();
    const network = readOutput(rows, output, columns.length, header.reference);
    const [found, announced = 0] = [network.frequencies.length, header.counts.get(columns[0])];
    if (found < announced) warnOfShortfall(rows, plural(announced, 'point'), found);
    const own = outputs.length > 1 ? [['output', output.name] as const] : [];
    return { variables: Object.fromEntries([...variables, ...own]), network };
  });
}

/** A file may hold a measurement and its de-embedded form side by side. */
function outputsOf(lines: Lines, columns: readonly string[], { modes }: Header): Output[] {
  const outputs = new Map<string, Output>();
  const places = new Map(columns.map((column, place) => [column.toUpperCase(), place]));
  columns.forEach((column, first) => {
    const [, part, name, row, entry] = PART.exec(column) ?? [];
    const kind = FILE_PARAMETERS.find((each) => each !== 'G' && each === modes.get(name));
    if (!kind) return;
    const isReal = part.toUpperCase() === 'R';
    const second = places.get(`${isReal ? 'I' : 'R'}${column.slice(1).toUpperCase()}`);
    if (second === undefined) lines.fail(`${quote(column)} lacks its other part.`, EXPORT_AGAIN);
    if (!outputs.has(name)) outputs.set(name, { name, entries: [] });
    if (isReal)
      outputs.get(name)!.entries.push({ name: { kind, row: Number(row), column: Number(entry) }, first, second });
  });
  return [...outputs.values()];
}

function readOutput(lines: Lines, { entries }: Output, width: number, reference: number): NetworkBlock['network'] {
  const plan = planMatrix(
    lines,
    entries.map(({ name }) => name),
  )!;
  const pairs = entries.map(
    ({ first, second }, at) => ({ first, second, format: 'RI', slot: plan.slotOf[at]! }) as const,
  );
  const layout = { width, frequencyColumn: 0, shift: 0, pairs, slots: plan.slots, subject: 'the # line' };
  const table = new Table(lines, { ...layout, wraps: 'never' });
  for (;;) {
    if (!lines.next() || (lines.initial === 'B' && /^BEGIN_DB$/.test(lines.content)))
      lines.fail('END_DB is missing.', EXPORT_AGAIN);
    if (lines.initial > '9' && /^END_DB$/i.test(lines.content)) break;
    table.addLine();
  }
  if (table.points === 0) lines.fail('The block holds no data.', EXPORT_AGAIN);
  return assemblePlanned(lines, table.finish(), plan, { reference: [reference] });
}
