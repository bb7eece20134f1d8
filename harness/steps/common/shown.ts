import type { Axis, LineFigure, Series } from '../../records/figure.js';

/** A value as a table or a figure keeps it. */
export const rounded = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(5)) : null);

export function lineFigure(title: string, x: Axis, y: Axis, series: readonly Series[]): LineFigure {
  return { kind: 'lines', title, x, y, series };
}
