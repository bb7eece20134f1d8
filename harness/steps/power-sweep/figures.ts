import { formatValue } from '../../base/format.js';
import type { Check } from '../../checks/check.js';
import { compressionsOf, type DriveSweep } from '../../checks/power/compression.js';
import { dbmOf, waveformOf, type DrivePoint } from '../../checks/power/drive-point.js';
import {
  CURVES,
  curvesWith,
  LANDMARKS,
  lowerBoundOf,
  meritOf,
  MERITS,
  type Curve,
  type Merit,
} from '../../checks/power/merits.js';
import type { Axis, LineFigure, Mark, PlottedCheck, Series } from '../../records/figure.js';
import { lineFigure, rounded } from '../common/shown.js';
import { shownValues } from './tables.js';

/** Over one period, both ends included. */
const DEGREES = Array.from({ length: 73 }, (_, index) => 5 * index);

const axisOf = ({ description, units }: Curve): Axis => ({ label: description, units });

const TITLES = new Map<Curve, string>([
  [CURVES.gain, 'gain compression'],
  [CURVES.pout, 'output power'],
  [CURVES.drain_efficiency, 'drain efficiency'],
  [CURVES.pae, 'PAE'],
  [CURVES.am_pm, 'AM/PM'],
  [CURVES.gate_current, 'gate current'],
]);
const COMPRESSION_POINTS = { P1dB: LANDMARKS.p1db, P3dB: LANDMARKS.p3db };

/** The usual curves and any that is checked, each against the available input power, with a line for each frequency. */
export function sweepFigures(
  subject: string,
  sweeps: readonly DriveSweep[],
  { bias, checks }: { bias: string; checks: readonly Check[] },
): LineFigure[] {
  const merits = checks.flatMap((check) => {
    const merit = MERITS.get(check.of);
    return merit && (check.bias ?? bias) === bias ? { check, ...merit } : [];
  });
  const plotted = (curve: Curve): PlottedCheck[] =>
    merits.flatMap(({ check, landmark, curve: judged }) => {
      const isKnee = judged === CURVES.pout && Object.values(COMPRESSION_POINTS).includes(landmark);
      if (judged !== curve && !(isKnee && curve === CURVES.gain)) return [];
      const points = sweeps.flatMap((sweep) => pointOn({ curve, landmark }, sweep) ?? []);
      return { check, bias, points, limit: judged !== curve ? 'none' : curve.bySize ? 'size' : 'level' };
    });
  const harmonics = curvesWith(sweeps[0].untrusted.length).flatMap(([name, { harmonic }]) =>
    harmonic ? MERITS.get(name)!.curve : [],
  );
  return [...new Set([...TITLES.keys(), ...harmonics, ...merits.map(({ curve }) => curve)])].map((curve) => {
    const series = sweeps.map((sweep): Series => ({
      label: formatValue(sweep.frequency, 'Hz'),
      style: 'line-points',
      x: CURVES.pin_available.valuesOf(sweep.points),
      y: shownValues(curve, sweep),
    }));
    const title = `${subject}: ${TITLES.get(curve) ?? curve.description.toLowerCase()}`;
    return {
      ...lineFigure(title, axisOf(CURVES.pin_available), axisOf(curve), series),
      ...(curve === CURVES.gain && { marks: compressionMarks(sweeps) }),
      checks: plotted(curve),
    };
  });
}

/** Where a figure of merit is read. One that the drive did not reach has the last level, which bounds it. */
function pointOn(
  { curve, landmark }: Merit,
  sweep: DriveSweep,
): { frequency: number; x: number; y: number } | undefined {
  const [x, y] = [CURVES.pin_available, curve].map((each) => {
    const value = meritOf({ curve: { ...each, bySize: false }, landmark }, sweep);
    return typeof value === 'number' ? value : (lowerBoundOf({ curve: each, landmark }, sweep)?.value ?? NaN);
  });
  return Number.isFinite(x + y) ? { frequency: sweep.frequency, x, y } : undefined;
}

function compressionMarks(sweeps: readonly DriveSweep[]): Mark[] {
  return sweeps.flatMap((sweep) =>
    Object.entries(COMPRESSION_POINTS).flatMap(([name, landmark]) => {
      const [point, power] = [
        pointOn({ curve: CURVES.gain, landmark }, sweep),
        meritOf({ curve: CURVES.pout, landmark }, sweep),
      ];
      return point && typeof power === 'number'
        ? { x: point.x, y: point.y, label: `${name} ${formatValue(power, 'dBm')}` }
        : [];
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
