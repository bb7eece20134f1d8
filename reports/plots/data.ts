// The numbers behind a figure, as a table.
import { csvCell } from '../../harness/base/safe-text.js';
import type { Axis, Figure, LineFigure, RoundFigure, Series, Table } from '../../harness/records/figure.js';

type Cell = Table['rows'][number][number];

/** Values over x, under one heading. */
interface Column {
  readonly heading: string;
  readonly x: readonly number[];
  readonly y: readonly (number | null)[];
}

export function tableCsv({ columns, rows }: Pick<Table, 'columns' | 'rows'>): string {
  return [columns, ...rows].map((row) => `${row.map((cell) => csvCell(cell)).join(',')}\n`).join('');
}

/** Every point of a figure, in base units. `stamp`, such as "SIMULATED", stands in each row. */
export function figureCsv(figure: Figure, stamp?: string): string {
  const { columns, rows } = figure.kind === 'lines' ? linesTable(figure) : roundTable(figure);
  return tableCsv(
    stamp ? { columns: [...columns, 'Source'], rows: rows.map((row) => [...row, stamp]) } : { columns, rows },
  );
}

const headingOf = ({ label, units }: Axis): string => (units ? `${label} (${units})` : label);

function linesTable({ x: across, y: up, series, marks = [], shades = [] }: LineFigure): Omit<Table, 'title'> {
  const column = (label: string, x: Column['x'], y: Column['y']): Column => ({
    heading: headingOf({ ...up, label }),
    x,
    y,
  });
  const columns = [
    ...series.flatMap(({ column: own, label, x, y, band }) => {
      const name = own ?? (label || up.label);
      const edges = (['low', 'high'] as const).flatMap((side) =>
        band ? column(`${name}, uncertainty ${side}`, x, band[side].map(opened)) : [],
      );
      return [column(name, x, y), ...edges];
    }),
    ...marks.map(({ label, x, y, bad }) =>
      column(`${bad === undefined ? 'marked' : bad ? 'failed' : 'passed'}: ${label}`, [x], [y]),
    ),
  ].map(withoutGaps);
  if (!columns.every(isFunctionOfX) || !(across.units === 'Hz' || shareTheirX(series)))
    return sideBySide(headingOf(across), columns);
  const table = overSharedX(headingOf(across), columns);
  const shaded = shades.filter(({ axis }) => axis === 'x');
  if (shaded.length === 0) return table;
  const remarkAt = (x: number): string =>
    shaded.flatMap(({ from, to, label }) => (x >= from && x <= to ? label : [])).join('; ');
  return { columns: [...table.columns, 'Remark'], rows: table.rows.map((row) => [...row, remarkAt(Number(row[0]))]) };
}

/** An edge that the uncertainty leaves open. */
const opened = (value: number | null): number | null =>
  value !== null && Math.abs(value) >= Number.MAX_SAFE_INTEGER ? value * Infinity : value;

function roundTable({ series }: RoundFigure): Omit<Table, 'title'> {
  const parts = ({ column, label, x, y, frequencies = [...x.keys()] }: Series): Column[] => [
    { heading: `${column ?? label} real`, x: frequencies, y: x.map((re, point) => (y[point] === null ? null : re)) },
    { heading: `${column ?? label} imaginary`, x: frequencies, y },
  ];
  const columns = series.flatMap(parts).map(withoutGaps);
  const across = series.every(({ frequencies }) => frequencies) ? 'Frequency (Hz)' : 'Point';
  return (columns.every(isFunctionOfX) ? overSharedX : sideBySide)(across, columns);
}

function withoutGaps({ heading, x, y }: Column): Column {
  return { heading, x: x.filter((_, point) => y[point] !== null), y: y.filter((value) => value !== null) };
}

const isFunctionOfX = ({ x }: Column): boolean => x.every((at, point) => point === 0 || at > x[point - 1]);

/** A measured x, such as an input power, differs a little from trace to trace. */
function shareTheirX(series: readonly Series[]): boolean {
  const traces = series.filter(({ style }) => style !== 'limit' && style !== 'guide');
  return new Set(traces.flatMap(({ x }) => x)).size <= Math.max(0, ...traces.map(({ x }) => x.length));
}

/** A row for each x that any column has. Nothing is interpolated: a column with no point there is blank. */
function overSharedX(across: string, columns: readonly Column[]): Omit<Table, 'title'> {
  const xs = [...new Set(columns.flatMap(({ x }) => x))].sort((a, b) => a - b);
  const values = columns.map(({ x, y }) => new Map(x.map((at, point) => [at, y[point]])));
  return {
    columns: [across, ...columns.map(({ heading }) => heading)],
    rows: xs.map((x) => [x, ...values.map((each): Cell => each.get(x) ?? null)]),
  };
}

/** For traces that turn back, such as a load line, or that share no x: each has an x column of its own. */
function sideBySide(across: string, columns: readonly Column[]): Omit<Table, 'title'> {
  return {
    columns: columns.flatMap(({ heading }) => [across, heading]),
    rows: Array.from({ length: Math.max(...columns.map(({ x }) => x.length)) }, (_, point) =>
      columns.flatMap(({ x, y }): Cell[] => [x[point] ?? null, y[point] ?? null]),
    ),
  };
}
