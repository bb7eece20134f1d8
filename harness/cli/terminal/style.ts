import { styleText } from 'node:util';
import { printable } from '../../base/safe-text.js';
import type { Verdict } from '../../base/verdict.js';
import type { StandingName } from '../../records/record.js';

type Style = Parameters<typeof styleText>[0];

const COLOURS = { pass: 'green', fail: 'red', error: 'magenta', aborted: 'yellow' } as const;

/** Plain when piped, or when the user wants no colour. */
export function paint(style: Style, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

export function paintVerdict(verdict: Verdict, text: string = verdict.toUpperCase()): string {
  return paint(['bold', COLOURS[verdict]], text);
}

/** Rows as aligned lines. `decorate` colours a cell after it has been padded. */
export function tabulate(
  rows: readonly (readonly string[])[],
  decorate: (cell: string, row: number, column: number) => string = (cell) => cell,
): string[] {
  const cells = rows.map((row) => row.map((cell) => printable(cell)));
  const widths = (cells.at(0) ?? []).map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column].length), 0),
  );
  return cells.map((row, index) =>
    row
      .map((cell, column) => decorate(column < row.length - 1 ? cell.padEnd(widths[column]) : cell, index, column))
      .join('  ')
      .trimEnd(),
  );
}

const STANDINGS = { passed: 'PASS', failed: 'FAIL', hold: 'HOLD', none: 'NO VERDICT' } as const;

export const standingWord = (standing: StandingName): string => STANDINGS[standing];

export const paintStanding = (standing: StandingName, text = standingWord(standing)): string =>
  paintVerdict(standing === 'passed' ? 'pass' : standing === 'failed' ? 'fail' : 'error', text);
