/** Rows that are more than numbers: with columns of text, or with grouped thousands. They are read cell by cell. */
import { isEnd } from '../text/blocks.js';
import { quote, type Lines } from '../text/lines.js';
import type { TableLayout } from '../text/table.js';

export type Separator = ';' | '\t' | ',';

/** A heading's cells as they stand, with the empty ones. */
export interface Grid {
  readonly separator: Separator;
  readonly cells: readonly string[];
}

type GroupingOf = (cell: string, column: number) => string | undefined;

const GROUPED = /^[+−–-]?[1-9]\d{0,2}([,.'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;
const UNIT_LIKE = /^[^\d+.,−–-]|^-?$|^1$/;

export function splitCells(line: string, separator: Separator): string[] {
  const cells = [''];
  let quoted = false;
  for (let at = 0; at < line.length; at++) {
    // The commas in S[1,1] separate nothing.
    const isIndex = line[at] === ',' && /[[(]\d+$/.test(line.slice(Math.max(0, at - 4), at));
    if (line[at] === '"') quoted = !quoted;
    else if (line[at] === separator && !quoted && !isIndex) cells.push('');
    else cells[cells.length - 1] += line[at];
  }
  return cells.map((cell) => cell.trim());
}

/** The heading joined with a row of units below it, which the cursor then passes. A merged cell spans those after it. */
export function withUnitsRow(lines: Lines, { separator, cells }: Grid): Grid | undefined {
  const ahead = lines.fork();
  if (!ahead.next() || isEnd(ahead)) return undefined;
  const units = splitCells(ahead.raw, separator);
  const isUnits =
    units.every((unit) => UNIT_LIKE.test(unit)) && /hz|db|deg|°|mag|real|rad|^[-\s,;"]+$/i.test(ahead.raw);
  if (!isUnits || units.length < 2) return undefined;
  lines.next();
  let above = '';
  const joined = Array.from({ length: Math.max(cells.length, units.length) }, (_, column) => {
    const [name = '', unit = ''] = [cells[column], units[column]];
    above = name || above;
    return unit ? `${above} (${unit.replace(/^[([]|[)\]]$/g, '')})` : name;
  });
  return { separator, cells: joined };
}

/**
 * What turns each row under the heading into plain numbers, or undefined if the rows need nothing of the kind.
 * A row that does not fit the heading stays as it is, to be refused.
 */
export function rowCleaner(
  lines: Lines,
  grid: Grid,
  layout: TableLayout,
): ((row: string) => string | undefined) | undefined {
  const named = grid.cells.flatMap((cell, column) => (cell ? [column] : []));
  if (named.length !== layout.width) return undefined;
  const used = new Set([layout.frequencyColumn, ...layout.pairs.flatMap(({ first, second }) => [first, second])]);
  const numbersOf = (row: string): string[] | undefined => {
    const cells = splitCells(row, grid.separator);
    const fits = cells.length > named[named.length - 1] && !cells.slice(named[named.length - 1] + 1).some(Boolean);
    return fits
      ? named.map((column, index) => (used.has(index) ? cells[column].split('!')[0].trim() : '0'))
      : undefined;
  };
  // Only a frequency, or a value in small units, reaches the thousands.
  const scaled = layout.pairs.flatMap(({ first, second, scales }) =>
    [first, second].filter((_, at) => scales && scales[at] < 1),
  );
  const large = new Set([layout.frequencyColumn, ...scaled]);
  const groupingOf: GroupingOf = (cell, column) => (large.has(column) ? GROUPED.exec(cell)?.[1] : undefined);
  const mark = decimalMarkOf(lines, numbersOf, groupingOf);
  if (mark === undefined && used.size === layout.width && named[0] === 0) return undefined;
  const plain = (cell: string, column: number): string => {
    const grouping = mark && groupingOf(cell, column);
    const whole = grouping && grouping !== mark ? cell.replaceAll(grouping, '') : cell;
    return mark === ',' && !whole.includes('.') ? whole.replace(',', '.') : whole;
  };
  return (row) => numbersOf(row)?.map(plain).join(' ');
}

/** The decimal mark, if some numbers group their thousands and others show beyond doubt which mark is which. */
function decimalMarkOf(
  lines: Lines,
  numbersOf: (row: string) => string[] | undefined,
  groupingOf: GroupingOf,
): string | undefined {
  const marks = new Set<string>();
  const grouped = new Map<string, { cell: string; place: Lines }>();
  for (const ahead = lines.fork(); ahead.next() && !isEnd(ahead);) {
    for (const [column, cell] of (numbersOf(ahead.raw) ?? []).entries()) {
      const grouping = groupingOf(cell, column);
      const [mark] = (grouping ? cell.replaceAll(grouping, '') : cell).match(/[.,]/g) ?? [];
      if (mark) marks.add(mark);
      else if (grouping && /^[.,]$/.test(grouping) && cell.split(grouping).length > 2)
        marks.add(grouping === ',' ? '.' : ',');
      if (grouping && !grouped.has(grouping)) grouped.set(grouping, { cell, place: ahead.fork() });
    }
  }
  if (marks.size === 0 && !grouped.has('.') && !grouped.has(',')) marks.add('.');
  const [mark] = marks;
  grouped.delete(mark);
  if (marks.size !== 1 || grouped.size === 0) return undefined;
  for (const [grouping, { cell, place }] of grouped) {
    if (cell.split(grouping).length > 2 || !/^[.,]$/.test(grouping) || cell.includes(mark)) continue;
    const cause = `${quote(cell)} is read as ${cell.replace(grouping, '')}, since other numbers have a decimal ${mark === '.' ? 'point' : 'comma'}.`;
    lines.options.warn?.(place.problem(cause, 'If that is wrong, write all numbers one way, with no grouping.'));
  }
  return mark;
}
