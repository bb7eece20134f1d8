import { parseEntryName, planMatrix, type EntryName, type MatrixPlan } from '../named-entries.js';
import { quote, type Lines } from '../text/lines.js';
import { FREQUENCY_UNITS, type NumberFormat } from '../text/pairs.js';
import type { ColumnPair, TableLayout } from '../text/table.js';
import { splitCells, type Grid } from './cells.js';
import { checkUnits, frequencyUnitOf, meaningOf, type Part } from './units.js';

export interface Heading {
  readonly plan: MatrixPlan;
  readonly layout: TableLayout;
  readonly statesUnit: boolean;
  /** The first of two slots with a one-port's covariance matrix. */
  readonly covarianceSlot?: number;
  /** Slots that repeat the frequency, where each trace has a column of its own for it. */
  readonly frequencySlots: readonly number[];
}

const FORMATS: readonly [NumberFormat, Part, Part][] = [
  ['RI', 'real', 'imaginary'],
  ['MA', 'magnitude', 'degrees'],
  ['DB', 'decibels', 'degrees'],
];
/** An impedance or admittance made from an entry, such as `Z-S11` or `Y(S11)`, is not that entry. */
const ENTRY =
  /(?<=^|[^a-z]|re|im|db|mag|ang)(?<!(?:^|[^a-z])[ZY](?:<?-|[←(]))S(?:[[(]\d+, ?\d+[\])]|\d+_\d+|\d\d)(?!\d)/i;
/** Anritsu numbers its columns by trace, and lists the traces' parameters in a comment. */
const NUMBERED = /^(?:REAL|IMAG|LOGMAG|LINMAG|PHASE)(\d+)\b/i;
const PARAMETER_LIST = /^\W*PARAMETER:? *[,;\t](.*)/m;
const LONGEST_PREAMBLE = 10_000;
const LONGEST_HEADING = 100_000;
const FREQUENCY = /^[%#\s]*(freq|stimulus|f\b|f_)/i;
const REFERENCE =
  /^[!#%"\t ]*(?:(?:reference|system) (?:impedance|z0)|z0|zref)(?: ?[([]?(?:ohms?|Ω)[)\]]?)?[\t ":=,;]+(\d+(?:[.,]\d+)?)(?: ?(?:ohms?|Ω))?[\t ",;]*$/imu;
const COVARIANCES = ['CV[1,1]', 'CV[2,1]', 'CV[1,2]', 'CV[2,2]'];

/** Copper Mountain writes its heading as a comment. Above an option line or below one, it is just that. */
export function withHeadingUncommented(text: string): string {
  const top = text.slice(0, LONGEST_PREAMBLE);
  const at = top.search(/!(?<=^\W{1,3}) ?Stimulus ?\(/im);
  return at < 0 || /^[ \t"]*#/m.test(top) ? text : `${text.slice(0, at)} ${text.slice(at + 1)}`;
}

/** The cells of a line that names a frequency column and at least one more; otherwise undefined. */
export function headingCells(line: string): string[] | undefined {
  if (line.length > LONGEST_HEADING || !/freq|stimulus|hz|^f\b/i.test(line)) return undefined;
  // The commas in S[1,1] and in a PNA's receiver "A,1" separate nothing.
  const separator = [/;/, /\t/, /,(?! ?\d+[\])"])/].find((candidate) => candidate.test(line)) ?? /\s+/;
  const cells = line.split(separator).map((cell) => cell.replaceAll('"', '').trim());
  const hasData = cells
    .slice(1)
    .some((cell) => ENTRY.test(cell) || NUMBERED.test(cell) || /^Formatted Data/i.test(cell));
  return hasData && cells.some((cell) => FREQUENCY.test(cell)) ? cells.filter(Boolean) : undefined;
}

/** The cells of a heading whose columns have a separator. */
export function gridOf({ raw, content }: Lines): Grid | undefined {
  const separator = ([';', '\t', ','] as const).find((candidate) => content.includes(candidate));
  return separator && { separator, cells: splitCells(raw, separator) };
}

/** The reference that a line above the table states, such as "Z0 = 75 ohm". */
export function statedReference({ text }: Lines): number | undefined {
  const ohms = Number(REFERENCE.exec(text.slice(0, LONGEST_PREAMBLE))?.[1].replace(',', '.'));
  return ohms > 0 ? ohms : undefined;
}

export function parseHeading(lines: Lines, cells: readonly string[]): Heading {
  const entries = collectEntries(lines, cells);
  const plan =
    planMatrix(
      lines,
      entries.map(({ name }) => name),
    ) ??
    lines.fail(
      'The columns do not say which parameter they hold, or in what format.',
      'Save the data as Touchstone, or name the columns, such as "Freq(Hz), S11(REAL), S11(IMAG)".',
    );
  const pairs: ColumnPair[] = entries.map((entry, index) => ({ ...entry.pair, slot: plan.slotOf[index] ?? 0 }));
  let slots = plan.slots;
  const extra = (first: number, second: number): number => {
    pairs.push({ first, second, format: 'RI', slot: slots });
    return slots++;
  };
  const [frequencyColumn, ...repeats] = cells.flatMap((cell, column) => (FREQUENCY.test(cell) ? [column] : []));
  const frequencySlots = repeats.map((column) => extra(column, column));
  const cv = COVARIANCES.map((name) => cells.findIndex((cell) => cell.toUpperCase().replace(' ', '') === name));
  const hasCovariance = plan.ports === 1 && pairs[0].format === 'RI' && !cv.includes(-1);
  if (!hasCovariance && plan.ports === 1 && cv.some((column) => column >= 0)) {
    lines.fail('The covariance is incomplete.', `It needs real and imaginary parts, and ${COVARIANCES.join(', ')}.`);
  }
  const [covarianceSlot] = hasCovariance ? [extra(cv[0], cv[1]), extra(cv[2], cv[3])] : [];
  const unit = frequencyUnitOf(lines, cells[frequencyColumn]);
  const shift = FREQUENCY_UNITS[unit ?? 'Hz'];
  const layout = {
    width: cells.length,
    frequencyColumn,
    shift,
    pairs,
    slots,
    wraps: 'never',
    subject: 'the heading',
  } as const;
  return { plan, layout, statesUnit: unit !== undefined, covarianceSlot, frequencySlots };
}

function collectEntries(
  lines: Lines,
  cells: readonly string[],
): { name?: EntryName; pair: Omit<ColumnPair, 'slot'> }[] {
  const byEntry = new Map<string, Map<Part, { column: number; scale: number }>>();
  const listed = PARAMETER_LIST.exec(lines.text.slice(0, LONGEST_PREAMBLE))?.[1].split(/[,;\t]/) ?? [];
  const restOf = (column: number): string => cells[column].replace(ENTRY, ' ');
  cells.forEach((cell, column) => {
    const entry = ENTRY.exec(listed[Number(NUMBERED.exec(cell)?.[1]) - 1] ?? cell)?.[0];
    if (entry === undefined) return;
    const name = `S[${entry.match(entry.length === 3 ? /\d/g : /\d+/g)?.join(',')}]`;
    const meaning = meaningOf(restOf(column));
    const parts = byEntry.get(name) ?? new Map<Part, { column: number; scale: number }>();
    const earlier = meaning && parts.get(meaning.part);
    if (earlier && earlier.scale === meaning.scale)
      lines.fail(`${quote(cell)} repeats an earlier column.`, 'Export each trace once, without memory traces.');
    // Of one value in two units, the plain one counts.
    byEntry.set(name, meaning && earlier?.scale !== 1 ? parts.set(meaning.part, { column, ...meaning }) : parts);
  });
  return [...byEntry].map(([entry, parts]) => {
    for (const [format, ...needed] of FORMATS) {
      const [first, second] = needed.map((part) => parts.get(part));
      if (!first || !second) continue;
      [first, second].forEach(({ column }, at) => checkUnits(lines, cells[column], restOf(column), needed[at]));
      const scales = [first.scale, second.scale] as const;
      return { name: parseEntryName(entry), pair: { first: first.column, second: second.column, format, scales } };
    }
    return lines.fail(
      `The columns of ${quote(entry)} do not make a complex value.`,
      'Export real and imaginary parts, or a magnitude with its phase in degrees.',
    );
  });
}
