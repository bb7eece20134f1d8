import { formatValue } from '../../harness/base/format.js';
import type { BiasReading } from '../../harness/bench/device.js';
import type { Check } from '../../harness/checks/check.js';
import type { LineFigure, Series, Table } from '../../harness/records/figure.js';
import type { ObservationRecord } from '../../harness/records/record.js';

const FEWEST_FOR_A_CURVE = 3;
/** Readings this close, in volts, were taken at one setting. */
const SAME_VOLTAGE = { vgs: 0.005, vds: 0.1 };

const rounded = (value: number): number => Number(Number(value).toPrecision(5));

/** Undefined when nothing was biased. */
export function biasTable(subject: string, observations: readonly ObservationRecord[]): Table | undefined {
  const rows = observations.flatMap(({ bias, reading }) => {
    if (!reading) return [];
    const { vgs, vds, id, ig, limited } = reading;
    const figures = [vgs, vds, id * 1e3, ig * 1e6, vds * id].map(rounded);
    return [[bias ?? '', ...figures, limited ? `the ${limited} supply was at its limit` : '']];
  });
  const columns = ['Bias point', 'Vgs (V)', 'Vds (V)', 'Id (mA)', 'Ig (µA)', 'Dissipation (W)', 'Remark'];
  return rows.length === 0 ? undefined : { title: `${subject}: bias readings`, columns, rows };
}

/** Transfer and output characteristics, where the bias points make up any. */
export function biasFigures(
  subject: string,
  observations: readonly ObservationRecord[],
  checks: readonly Check[] = [],
): LineFigure[] {
  const readings = observations.flatMap(({ reading }) => (reading ? [reading] : []));
  const figure = (title: string, swept: 'vgs' | 'vds', label: string): LineFigure => ({
    kind: 'lines',
    title: `${subject}: ${title}`,
    x: { label, units: 'V' },
    y: { label: 'Id', units: 'A' },
    series: curvesOf(readings, swept),
    checks: checks
      .filter(({ of }) => of === 'id')
      .map((check) => ({
        check,
        points: observations.flatMap(({ bias, reading }) =>
          reading ? { bias, x: reading[swept], y: reading.id } : [],
        ),
      })),
  });
  return [figure('transfer characteristic', 'vgs', 'Vgs'), figure('output characteristic', 'vds', 'Vds')].filter(
    ({ series }) => series.length > 0,
  );
}

function curvesOf(readings: readonly BiasReading[], swept: 'vgs' | 'vds'): Series[] {
  const held = swept === 'vgs' ? 'vds' : 'vgs';
  const curves: BiasReading[][] = [];
  for (const reading of readings.toSorted((a, b) => a[swept] - b[swept])) {
    const curve = curves.find(([first]) => Math.abs(first[held] - reading[held]) <= SAME_VOLTAGE[held]);
    if (curve) curve.push(reading);
    else curves.push([reading]);
  }
  return curves
    .filter((curve) => curve.length >= FEWEST_FOR_A_CURVE)
    .map((curve) => ({
      label: `${held === 'vds' ? 'Vds' : 'Vgs'} = ${formatValue(curve[0][held], 'V', 3)}`,
      style: 'line-points',
      x: curve.map((reading) => reading[swept]),
      y: curve.map(({ id }) => id),
    }));
}
