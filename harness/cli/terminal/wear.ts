import { wearTables, wearTitle, wearWarnings } from '../../../reports/wear.js';
import { printable } from '../../base/safe-text.js';
import type { Wear } from '../../statistics/wear.js';
import { paint, tabulate } from './style.js';

export function wearLines(wear: Wear, limit: number): string[] {
  const tables = wearTables(wear, limit).filter(({ rows }) => rows.length > 0);
  const warnings = wearWarnings(wear).map((warning) => paint('yellow', printable(`Warning: ${warning}`)));
  return [
    printable(wearTitle(wear)),
    ...tables.flatMap(({ title, columns, rows, note }) => [
      '',
      title,
      ...tabulate([columns, ...rows]),
      ...(note ? [note] : []),
    ]),
    ...(warnings.length > 0 ? ['', ...warnings] : []),
  ];
}
