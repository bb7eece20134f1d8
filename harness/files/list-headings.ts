/** Which rows of a serial-number list are not units: its heading, its title and its total. */
import { tidyName } from '../base/names.js';

export const COLUMNS = ['serial', 'lot', 'operator', 'fixture'] as const;
export type Column = (typeof COLUMNS)[number];

/** Matched against a heading without its blanks, accents and punctuation, so that "S/N" and "Serial No." count. */
const HEADINGS: Record<Column, RegExp> = {
  serial: /^((unit|dut|device)?(serial(s|numbers?|num|no|nr|id)?|sn)|seriennummer)$/,
  lot: /^(lot|batch)(number|no|nr|id)?$/,
  operator: /^operator(name|id)?$/,
  fixture: /^fixture(name|number|no|id)?$/,
};
/** These head the serial numbers where no column is plainly headed so. */
const OTHER_SERIAL_HEADINGS = [
  /^((part|product|module|board)(serial(number|no)?|sn)|serialcode|ser(no|nr|num)|seriennr|numerode?i?serie|序列号)$/,
  /^((bar|qr)codes?|(unit|dut|device|part|die|chip|sample)(ids?)|(unit|dut|device|sample)(number|no|nr|name))$/,
];
/** A unit may well have one of these names, so they head only a list's first row. */
const BARE_SERIAL_HEADING = /^(ids?|uid|units?|duts?|devices?|samples?)$/;
const TOTAL = /^((grand |sub-?)?totals?|sum|summe|gesamt|count|anzahl)( ?[:=].*| \d+( \p{L}+)?| units)?$/iu;

/** What each cell heads, if the row is a heading. */
export function columnsOf(cells: readonly string[], isFirstRow = false): (Column | undefined)[] | undefined {
  const words = cells.map((cell) =>
    tidyName(cell)
      .normalize('NFD')
      .toLowerCase()
      .replace(/[\s"#./:_\p{M}-]/gu, ''),
  );
  const columns = words.map((word) => COLUMNS.find((column) => HEADINGS[column].test(word)));
  if (columns.includes('serial')) return columns;
  // A row with a number in it is a unit's, whatever its remarks say.
  if (words.some((word) => /\d/.test(word))) return undefined;
  for (const pattern of [...OTHER_SERIAL_HEADINGS, ...(isFirstRow ? [BARE_SERIAL_HEADING] : [])]) {
    const index = words.findIndex((word) => pattern.test(word));
    if (index >= 0) return columns.with(index, 'serial');
  }
  return undefined;
}

export const couldNameUnit = (heading: string): boolean => BARE_SERIAL_HEADING.test(heading.toLowerCase());

export const isTotal = (cell: string): boolean => TOTAL.test(cell);

/** One word with a digit in it. */
export const looksLikeSerial = (cell: string): boolean => /^\S+$/.test(cell) && /\d/.test(cell);

/** Whether a cell above the heading is too long to be anything but a title. */
export const isProse = (cell: string): boolean => cell.split(' ').length > 2 || /:( |$)/.test(cell);
