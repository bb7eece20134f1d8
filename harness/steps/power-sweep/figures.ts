import { formatValue } from '../../base/format.js';
import { compressionsOf, type DriveSweep } from '../../checks/power/compression.js';
import { dbmOf, waveformOf, type DrivePoint } from '../../checks/power/drive-point.js';
import { CURVES, curvesWith, LANDMARKS, meritOf, type Curve } from '../../checks/power/merits.js';
import type { Axis, LineFigure, Series } from '../../records/figure.js';
import { lineFigure, rounded } from '../common/shown.js';
import { shownValues } from './tables.js';

/** Over one period, both ends included. */
const DEGREES = Array.from({ length: 73 }, (_, index) => 5 * index);

const axisOf = ({ description, units }: Curve): Axis => ({ label: description, units });

/** Each against the available input power, with a line for each frequency. */
export function sweepFigures(subject: string, sweeps: readonly DriveSweep[]): LineFigure[] {
  const figure = (title: string, curves: readonly Curve[], label = curves[0].description): LineFigure => {
    const series = sweeps.flatMap((sweep) =>
      curves.map((curve): Series => ({
        label: `${curves.length > 1 ? `${curve.description}, ` : ''}${formatValue(sweep.frequency, 'Hz')}`,
        style: 'line-points',
        x: CURVES.pin_available.valuesOf(sweep.points),
        y: shownValues(curve, sweep),
      })),
    );
    return lineFigure(`${subject}: ${title}`, axisOf(CURVES.pin_available), { label, units: curves[0].units }, series);
  };
  const harmonics = curvesWith(sweeps[0].untrusted.length).flatMap(([, curve]) => (curve.harmonic ? [curve] : []));
  return [
    { ...figure('gain compression', [CURVES.gain]), marks: compressionMarks(sweeps) },
    figure('output power', [CURVES.pout]),
    figure('efficiency', [CURVES.drain_efficiency, CURVES.pae], 'Efficiency'),
    figure('AM/PM', [CURVES.am_pm]),
    figure('gate current', [CURVES.gate_current]),
    ...(harmonics.length > 0 ? [figure('harmonics', harmonics, 'Level')] : []),
  ];
}

function compressionMarks(sweeps: readonly DriveSweep[]): LineFigure['marks'] {
  return sweeps.flatMap((sweep) =>
    Object.entries({ P1dB: LANDMARKS.p1db, P3dB: LANDMARKS.p3db }).flatMap(([label, landmark]) => {
      const [x, y] = [CURVES.pin_available, CURVES.gain].map((curve) => meritOf({ curve, landmark }, sweep));
      return typeof x === 'number' && typeof y === 'number' && Number.isFinite(x + y) ? [{ x, y, label }] : [];
    }),
  );
}

/** At the first level, the first beyond 1 dB of compression, and the last. */
export function waveformFigures(subject: string, { points }: DriveSweep, z0: number): LineFigure[] {
  const compressed = compressionsOf(points).findIndex((compression) => compression >= 1);
  const shown = points.filter((_, index) => [0, compressed, points.length - 1].includes(index));
  const angles = DEGREES.map((degrees) => (degrees * Math.PI) / 180);
  const labelOf = ({ available }: DrivePoint): string => `${formatValue(dbmOf(available), 'dBm', 3)} in`;
  const [gate, drain] = [0, 1].map((port) =>
    shown.map((point) => ({ label: labelOf(point), ...waveformOf(point, port, z0, angles) })),
  );
  // Some analysers hear no harmonics at the port that drives.
  const gateMeasured = gate.every(({ volts }) => volts.every(Number.isFinite));
  const phase = { label: 'Phase of the drive', units: 'deg' };
  const overTime = (name: string, waveforms: typeof gate, part: 'volts' | 'amperes'): LineFigure =>
    lineFigure(
      `${subject}: ${name.toLowerCase()} waveform`,
      phase,
      { label: name, units: part === 'volts' ? 'V' : 'A' },
      waveforms.map((waveform) => ({ label: waveform.label, x: DEGREES, y: waveform[part].map(rounded) })),
    );
  return [
    lineFigure(
      `${subject}: load line`,
      { label: 'Drain voltage', units: 'V' },
      { label: 'Drain current', units: 'A' },
      drain.map(({ label, volts, amperes }) => ({ label, x: volts, y: amperes.map(rounded) })),
    ),
    overTime('Drain voltage', drain, 'volts'),
    overTime('Drain current', drain, 'amperes'),
    ...(gateMeasured ? [overTime('Gate voltage', gate, 'volts'), overTime('Gate current', gate, 'amperes')] : []),
  ];
}
