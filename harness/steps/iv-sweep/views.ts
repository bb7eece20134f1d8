import { formatValue } from '../../base/format.js';
import type { Terminals } from '../../checks/check.js';
import { transconductances } from '../../checks/power/dc-curves.js';
import type { LineFigure, Series, Table } from '../../records/figure.js';
import { lineFigure, rounded } from '../common/shown.js';

export type DcCurves = readonly (readonly Terminals[])[];

export function dcTable(subject: string, transfer: DcCurves, output: DcCurves): Table {
  const rowsOf = (family: string, curves: DcCurves): Table['rows'] =>
    curves.flat().map(({ vgs, vds, id, ig }) => [family, ...[vgs, vds, id * 1e3, ig * 1e6].map(rounded)]);
  return {
    title: `${subject}: DC curves`,
    columns: ['Curve', 'Vgs (V)', 'Vds (V)', 'Id (mA)', 'Ig (µA)'],
    rows: [...rowsOf('transfer', transfer), ...rowsOf('output', output)],
  };
}

export function dcFigures(subject: string, transfer: DcCurves, output: DcCurves): LineFigure[] {
  const axes = { vgs: { label: 'Vgs', units: 'V' }, vds: { label: 'Vds', units: 'V' } };
  const heldAt = (held: 'vgs' | 'vds', [first]: readonly Terminals[]): Pick<Series, 'label' | 'style'> => ({
    label: `${axes[held].label} = ${formatValue(Number(first[held].toFixed(2)), 'V')}`,
    style: 'line-points',
  });
  const currents = (title: string, curves: DcCurves, swept: 'vgs' | 'vds', held: 'vgs' | 'vds'): LineFigure =>
    lineFigure(
      `${subject}: ${title}`,
      axes[swept],
      { label: 'Id', units: 'A' },
      curves.map((curve) => ({
        ...heldAt(held, curve),
        x: curve.map((at) => at[swept]),
        y: curve.map(({ id }) => id),
      })),
    );
  const slopes = transfer.map((curve) => {
    const found = transconductances(curve);
    return { ...heldAt('vds', curve), x: found.map(({ vgs }) => vgs), y: found.map(({ siemens }) => rounded(siemens)) };
  });
  return [
    currents('transfer curves', transfer, 'vgs', 'vds'),
    lineFigure(`${subject}: transconductance`, axes.vgs, { label: 'gm', units: 'S' }, slopes),
    currents('output curves', output, 'vds', 'vgs'),
  ].filter(({ series }) => series.length > 0);
}
