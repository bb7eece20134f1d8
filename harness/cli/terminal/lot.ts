import { caveatsOf } from '../../../reports/lot/caveats.js';
import {
  binTable,
  capabilityTable,
  gaugeTable,
  paretoTable,
  titleOf,
  unitTable,
  yieldsOf,
  type TextTable,
} from '../../../reports/lot/tables.js';
import { printable } from '../../base/safe-text.js';
import type { LotSummary } from '../../statistics/lot/summary.js';
import { paint, tabulate } from './style.js';

const MOST_UNITS = 10;

export function lotLines(summary: LotSummary): string[] {
  const tables = [binTable, briefUnitTable, paretoTable, capabilityTable, gaugeTable].map((tableOf) =>
    tableOf(summary),
  );
  return [
    paint('bold', printable(titleOf(summary))),
    ...tabulate(yieldsOf(summary)),
    ...caveatsOf(summary).map((caveat) => paint('yellow', printable(caveat))),
    ...tables.filter(({ rows }) => rows.length > 0).flatMap(tableLines),
  ];
}

/** The long names go last, where a narrow terminal wraps them without breaking the columns. */
function tableLines({ title, columns, rows, note }: TextTable): string[] {
  const lines = tabulate([columns, ...rows].map(([name, ...figures]) => [...figures, name]));
  return ['', paint('bold', title), ...[...lines, ...(note ? [note] : [])].map((line) => `  ${line}`)];
}

/** The units whose standing needs a word. The page names every failed and retested one too. */
function briefUnitTable(summary: LotSummary): TextTable {
  const { rows, ...table } = unitTable({ ...summary, notable: summary.notable.filter(({ reason }) => reason) });
  const note = rows.length > MOST_UNITS ? `The report names ${rows.length - MOST_UNITS} more.` : undefined;
  // The reason is the long text, which goes last.
  const turned = (row: readonly string[]): string[] => [row.at(-1)!, ...row.slice(0, -1)];
  return { ...table, note, columns: turned(table.columns), rows: rows.slice(0, MOST_UNITS).map(turned) };
}
