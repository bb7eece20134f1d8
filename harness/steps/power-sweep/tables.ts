import { formatValue } from '../../base/format.js';
import type { DriveSweep } from '../../checks/power/compression.js';
import { CURVES, curvesWith, LANDMARKS, meritOf, type Curve } from '../../checks/power/merits.js';
import type { Table } from '../../records/figure.js';
import { rounded } from '../common/shown.js';

const PLACES = { linear: 'Small signal', p1db: 'P1dB', p3db: 'P3dB', psat: 'Saturation' } as const;
const SUMMARY = [CURVES.pin_available, CURVES.pout, CURVES.gain, CURVES.drain_efficiency, CURVES.pae];

const headingOf = ({ description, units }: Curve): string => `${description} (${units})`;

/** A curve's values, with none where the calibration cannot be trusted. */
export function shownValues({ valuesOf, harmonic = 1 }: Curve, { points, untrusted }: DriveSweep): (number | null)[] {
  return valuesOf(points).map((value) => (untrusted[harmonic - 1] === undefined ? rounded(value) : null));
}

export function meritTable(subject: string, sweeps: readonly DriveSweep[]): Table {
  const rows = sweeps.flatMap((sweep) =>
    (Object.keys(PLACES) as (keyof typeof PLACES)[]).map((place) => {
      const values = SUMMARY.map((curve) => meritOf({ curve, landmark: LANDMARKS[place] }, sweep));
      const numbers = values.map((value) => (typeof value === 'string' ? null : rounded(value)));
      const remark = values.find((value) => typeof value === 'string') ?? '';
      return [formatValue(sweep.frequency, 'Hz'), PLACES[place], ...numbers, remark];
    }),
  );
  return { title: `${subject}: compression`, columns: ['Frequency', 'At', ...SUMMARY.map(headingOf), 'Remark'], rows };
}

export function levelTable(subject: string, sweep: DriveSweep): Table {
  const curves = curvesWith(sweep.untrusted.length).map(([, curve]) => curve);
  const columns = curves.map((curve) => shownValues(curve, sweep));
  return {
    title: `${subject}: every level`,
    columns: curves.map(headingOf),
    rows: sweep.points.map((_, level) => columns.map((values) => values[level])),
  };
}
