import { formatValue } from '../../base/format.js';
import type { Check, Terminals } from '../../checks/check.js';
import { peakTransconductance, transconductances } from '../../checks/power/dc-curves.js';
import { quantityOf } from '../../checks/quantities.js';
import type { LineFigure, PlottedCheck, Series, Table } from '../../records/figure.js';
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

export function dcFigures(
  subject: string,
  transfer: DcCurves,
  output: DcCurves,
  checks: readonly Check[],
): LineFigure[] {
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
  const peaks = transfer
    .flatMap((curve) => transconductances(curve).filter(({ siemens }) => siemens === peakTransconductance(curve)))
    .map(({ vgs, siemens }) => ({ x: vgs, y: siemens }));
  const opened = (output.at(-1) ?? []).filter(({ id }) => id > 0).map(({ vds, id }) => ({ x: vds, y: id }));
  const checksOf = (quantity: string, how: Omit<PlottedCheck, 'check'>): PlottedCheck[] =>
    checks.filter((check) => quantityOf(check)?.name === quantity).map((check) => ({ check, ...how }));
  return [
    currents('transfer curves', transfer, 'vgs', 'vds'),
    {
      ...lineFigure(`${subject}: transconductance`, axes.vgs, { label: 'gm', units: 'S' }, slopes),
      checks: checksOf('transconductance', { points: peaks }),
    },
    {
      ...currents('output curves', output, 'vds', 'vgs'),
      checks: checksOf('on_resistance', { points: opened, limit: 'ratio' }),
    },
  ].filter(({ series }) => series.length > 0);
}
