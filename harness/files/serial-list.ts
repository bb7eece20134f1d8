import { CsvError, parse } from 'csv-parse/sync';
import { InputError, type Problem } from '../base/errors.js';
import { plural } from '../base/format.js';
import { LIMITS } from '../base/limits.js';
import { tidyName } from '../base/names.js';
import { printable } from '../base/safe-text.js';
import { decodeWritten } from '../base/text.js';
import { columnsOf, COLUMNS, couldNameUnit, isProse, isTotal, looksLikeSerial, type Column } from './list-headings.js';
import { readBytes } from './read.js';

export interface ListedUnit {
  readonly serial: string;
  readonly lot?: string;
  readonly operator?: string;
  readonly fixture?: string;
}

/** The list's lines, and what can be said of one of them. */
interface Source {
  readonly lines: readonly string[];
  refuse(cause: string, remedy: string, line?: number): never;
  warn(cause: string, remedy: string, line: number): void;
}

interface Layout {
  /** The heading's line, or 0 for a plain list. */
  readonly line: number;
  readonly separators: readonly string[];
  readonly columns: readonly (Column | undefined)[];
  readonly headings: readonly string[];
}

interface Row {
  readonly cells: readonly string[];
  readonly line: number;
}

const SEPARATORS = ['\t', ';', ',', '|'];
const PLAIN_LIST: Layout = { line: 0, separators: ['\t', ';', ','], columns: ['serial'], headings: [] };
const MOST_TITLE_LINES = 20;
/** A comment needs a blank after its "#", since "#12" is a fair serial number. Excel writes the "sep=" line. */
const NOT_A_UNIT = /^\s*#(\s|$)|^"?sep=."?$/;
const ROUNDED_BY_SPREADSHEET = /^\d[.,]\d+E\+\d\d$/;

/**
 * Reads one serial number a line, or a table with a heading. Every value stays as typed: 00123 is not 123.
 * `warn` hears of each row and column that is left out, and of each row that may not be a unit.
 */
export function readSerialList(path: string, warn?: (warning: Problem) => void): ListedUnit[] {
  const lines = decodeWritten(readBytes(path, undefined, LIMITS.yamlBytes), path).split('\n');
  const problem = (cause: string, remedy: string, line?: number): Problem => {
    const excerpt = line ? printable(lines[line - 1].slice(0, 160)) : undefined;
    return { cause: printable(cause), remedy, excerpt, at: { file: path, line } };
  };
  const source: Source = {
    lines,
    refuse(...said) {
      throw new InputError(problem(...said));
    },
    warn: (...said) => warn?.(problem(...said)),
  };
  const layout = findHeading(source) ?? PLAIN_LIST;
  const rows = withoutHeadingsAndTotals(rowsOf(source, layout), layout, source);
  if (rows.length === 0) source.refuse('The list has no serial number.', 'Write one on each line.');
  if (rows.length > LIMITS.serials)
    source.refuse(`There are more than ${LIMITS.serials} units.`, 'Split the list.', rows[LIMITS.serials].line);
  const units = rows.map((row) => unitOf(row, layout, source));
  nameUnusedColumns(rows, layout, source);
  queryOddEnds(rows, layout, source);
  return units;
}

function findHeading(source: Source): Layout | undefined {
  const above: Row[] = [];
  for (const [index, text] of source.lines.entries()) {
    const line = index + 1;
    const separator = SEPARATORS.find((candidate) => text.includes(candidate));
    const cells = (separator ? text.split(separator) : [text]).map((cell) => tidyName(unquoted(cell)));
    const isComment = NOT_A_UNIT.test(text);
    const columns = columnsOf(cells, above.length === 0 && !isComment);
    if (!columns || (isComment && above.length > MOST_TITLE_LINES)) {
      if (!isComment && cells.some(Boolean)) above.push({ cells, line });
      continue;
    }
    const repeated = columns.find((column, at) => column && columns.indexOf(column) < at);
    if (repeated) source.refuse(`Two columns are headed as the ${repeated}.`, 'Rename one.', line);
    const layout = { line, columns, headings: cells, separators: separator ? [separator] : PLAIN_LIST.separators };
    checkTitle(above, layout, source);
    if (cells.length === 1 && couldNameUnit(cells[0])) {
      const remedy = 'Write "serial" in its place, or above it if it is a unit.';
      source.warn(`"${cells[0]}" is taken as the heading, and is not tested.`, remedy, line);
    }
    return layout;
  }
  return undefined;
}

/** What stands above the heading is a title, unless it may be the units of a list that was joined to this one. */
function checkTitle(above: readonly Row[], { line, columns }: Layout, source: Source): void {
  const filled = above.map(({ cells }) => cells.filter(Boolean));
  const likeUnits = filled.filter((cells) => {
    if (cells.length > 1) return cells.length === columns.length && cells.every(looksLikeSerial);
    return columns.length === 1 ? !cells[0].includes(' ') : looksLikeSerial(cells[0]);
  });
  if (likeUnits.length > 1 || above.length > MOST_TITLE_LINES) {
    const remedy = 'Move it to the top, or remove it. Start each line of a title with "# ".';
    source.refuse('This looks like a heading, but serial numbers stand above it.', remedy, line);
  }
  for (const row of above.filter((_, index) => !isProse(filled[index][0]))) {
    const remedy = 'If it is a unit, move it below the heading. If not, start it with "# ".';
    source.warn('This line stands above the heading, so it is taken as a title and is not tested.', remedy, row.line);
  }
}

function rowsOf(source: Source, layout: Layout): Row[] {
  // Lines are blanked and not removed, so that the others keep their numbers.
  const body = source.lines.map((text, index) => (index < layout.line || NOT_A_UNIT.test(text) ? '' : text));
  const rows: Row[] = [];
  let lastLine = layout.line;
  try {
    parse(body.join('\n'), {
      delimiter: [...layout.separators],
      ltrim: !layout.separators.includes('\t'),
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      on_record: (record: string[], { lines: line }) => {
        const typed = record.map(unquoted);
        const broken = layout.columns.find((column, index) => column && /\p{Cc}/u.test(typed[index] ?? ''));
        if (broken) source.refuse(`The ${broken} holds a line break or a control character.`, 'Type it again.', line);
        const cells = typed.map(tidyName);
        if (cells.some(Boolean)) rows.push({ cells, line });
        lastLine = line;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = body.findIndex((text, index) => index >= lastLine && text.includes('"')) + 1;
    source.refuse('A double quote is not closed where its cell ends.', 'Close it, or remove it.', line);
  }
  return rows;
}

/** Lists that were joined repeat their heading, and a spreadsheet's table may end in a total. */
function withoutHeadingsAndTotals(rows: readonly Row[], layout: Layout, source: Source): Row[] {
  const serialAt = layout.columns.indexOf('serial');
  const order = (columns: Layout['columns']): string => columns.join().replace(/,+$/, '');
  return rows.filter(({ cells, line }) => {
    const serial = cells[serialAt] ?? '';
    const columns = serial === layout.headings[serialAt] ? columnsOf(cells, true) : columnsOf(cells);
    const isHeading = columns && !cells.some((cell, at) => looksLikeSerial(cell) && cell !== layout.headings[at]);
    if (isHeading && order(columns) !== order(layout.columns)) {
      source.refuse('This heading differs from the first.', 'Give the lists the same columns, or run each.', line);
    }
    const sums = isTotal(serial) || (isTotal(cells[0]) && /^\d*$/.test(serial));
    if (!isHeading && !sums) return true;
    const cause = `This line is ${isHeading ? 'the heading again' : 'a total'}, and is not tested.`;
    source.warn(cause, 'Remove it. If a unit has this name, give it with --serial.', line);
    return false;
  });
}

function unitOf({ cells, line }: Row, layout: Layout, source: Source): ListedUnit {
  const { columns } = layout;
  if (cells.slice(columns.length).some(Boolean)) {
    source.refuse(
      `The line has ${cells.length} cells, but the list has ${plural(columns.length, 'column')}.`,
      layout.line > 0
        ? 'Put a value that holds the separator in double quotes.'
        : `Write one serial number a line, or add a first line that names the columns: ${COLUMNS.join(', ')}.`,
      line,
    );
  }
  const unit: Partial<Record<Column, string>> = {};
  columns.forEach((column, index) => {
    if (column && cells[index]) unit[column] = cells[index];
  });
  const { serial = source.refuse('The serial number is missing.', 'Add it, or remove the line.', line) } = unit;
  if (ROUNDED_BY_SPREADSHEET.test(serial)) {
    const remedy = 'Format the column as text, and enter it again.';
    source.refuse('A spreadsheet has rounded this serial number.', remedy, line);
  }
  return { ...unit, serial };
}

function nameUnusedColumns(rows: readonly Row[], { line, columns, headings }: Layout, source: Source): void {
  const unused = headings.flatMap((heading, index) =>
    !columns[index] && rows.some(({ cells }) => cells[index]) ? [heading ? `"${heading}"` : `number ${index + 1}`] : [],
  );
  if (unused.length === 0) return;
  source.warn(
    `The ${unused.length > 1 ? `columns ${unused.join(', ')} are` : `column ${unused[0]} is`} not used.`,
    `A column goes into the records if it is headed as one of: ${COLUMNS.join(', ')}.`,
    line,
  );
}

/** A heading or a footer in words that are not known here shows as the only row with no digit. */
function queryOddEnds(rows: readonly Row[], { line, columns }: Layout, source: Source): void {
  const serialOf = ({ cells }: Row): string => cells[columns.indexOf('serial')];
  const ends = [...(line === 0 ? [rows[0]] : []), rows[rows.length - 1]];
  const odd = rows.filter((row) => !/\d/.test(serialOf(row)));
  if (odd.length === rows.length || !odd.every((row) => ends.includes(row))) return;
  for (const row of odd) {
    const cause = `"${serialOf(row)}" is tested as a unit, though it has no digit as the others do.`;
    source.warn(cause, 'If it is a heading or a remark, start the line with "# ".', row.line);
  }
}

/** Without the blanks round it, and without the ="..." that keeps a spreadsheet from dropping leading zeros. */
function unquoted(cell: string): string {
  return cell.replace(/^[\s\p{Cf}]+|(?<![\s\p{Cf}])[\s\p{Cf}]+$/gu, '').replace(/^=?"([^"]*)"$/, '$1');
}
