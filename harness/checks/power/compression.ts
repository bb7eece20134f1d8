import { formatValue } from '../../base/format.js';
import { dbmOf, gainOf, type DrivePoint } from './drive-point.js';
import { irregularity } from './irregular-gain.js';

/** Over its first `span` dB of drive, a sweep that starts in the linear region loses at most `slope` dB a dB. */
const LINEAR = { span: 1.9, slope: 0.02 };
/** A device is saturated once its output rises by at most so many dB for each dB of drive. */
const SATURATED_SLOPE = 0.3;
/** In dB. A smaller rise in drive tells no slope, as when the driver amplifier has itself saturated. */
const LEAST_RISE = 0.05;

/** The levels at one frequency and bias, in rising order. */
export interface DriveSweep {
  readonly frequency: number;
  readonly points: readonly DrivePoint[];
  /** The compression, in dB, that it was to reach. Without one it was to reach its last level. */
  readonly target?: number;
  /** What kept it from its last level, other than the target. */
  readonly stoppedBy?: string;
  /** For each harmonic, why the calibration cannot be trusted there. */
  readonly untrusted: readonly (string | undefined)[];
}

/** The index of a point, with a fraction between two points; or why the sweep has no such place. */
export type Place = number | string;

/** In dB, below the highest gain so far. So a gain that first expands never flatters a compression point. */
export function compressionsOf(points: readonly DrivePoint[]): number[] {
  let peak = -Infinity;
  return points.map(gainOf).map((gain) => (peak = Math.max(peak, gain)) - gain);
}

/** Linear in the value's own units, and never beyond the points. */
export function valueAtPlace(values: readonly number[], place: number): number {
  const below = Math.floor(place);
  return below === place ? values[below] : values[below] + (place - below) * (values[below + 1] - values[below]);
}

const driveOf = ({ available }: DrivePoint): number => dbmOf(available);

export function linearPlace(sweep: DriveSweep): Place {
  const { points } = sweep;
  if (points.length < 2) return notReached('a second level', sweep);
  const [first] = points;
  const later = points.find((point) => driveOf(point) - driveOf(first) >= LINEAR.span) ?? points.at(-1)!;
  const isLinear = gainOf(first) - gainOf(later) <= LINEAR.slope * (driveOf(later) - driveOf(first));
  return isLinear ? 0 : 'the gain is already falling at the first level, so start the drive lower';
}

export function compressionPlace(sweep: DriveSweep, compression: number): Place {
  const start = linearPlace(sweep);
  if (typeof start === 'string') return start;
  const compressions = compressionsOf(sweep.points);
  const past = compressions.findIndex((each) => each >= compression);
  if (past < 0) return notReached(`${compression} dB of compression`, sweep);
  const place = past - (compressions[past] - compression) / (compressions[past] - compressions[past - 1]);
  return irregularity(sweep.points, past, compression) ?? place;
}

/** Whether the drive ended before so much compression, on a sweep that would have shown it. */
export function endsShortOf(sweep: DriveSweep, compression: number): boolean {
  return linearPlace(sweep) === 0 && compressionsOf(sweep.points).every((each) => each < compression);
}

/** The drop in gain, if any, that would pass for the first dB of compression. */
export function dipIn({ points }: DriveSweep): string | undefined {
  const past = compressionsOf(points).findIndex((each) => each >= 1);
  return past < 0 ? undefined : irregularity(points, past, 1);
}

/** The highest output that was measured, provided that the output had all but stopped rising. */
export function saturatedPlace(sweep: DriveSweep): Place {
  const outputs = sweep.points.map(({ output }) => dbmOf(output[0]));
  const drives = sweep.points.map(driveOf);
  const lastRise = (values: readonly number[]): number => values[values.length - 1] - values[values.length - 2];
  const isSaturated =
    lastRise(drives) >= LEAST_RISE &&
    lastRise(outputs) <= SATURATED_SLOPE * lastRise(drives) &&
    compressionsOf(sweep.points).at(-1)! >= 1;
  if (!isSaturated) return notReached('saturation', sweep);
  // A drop at the last level looks like an output that has stopped rising.
  const compressions = compressionsOf(sweep.points);
  const dip = irregularity(sweep.points, compressions.length - 1, compressions.at(-1)!);
  return (compressions.at(-2)! < 1 ? dip : undefined) ?? outputs.indexOf(Math.max(...outputs));
}

/** Where the sweep was meant to end. */
export function goalPlace(sweep: DriveSweep): Place {
  if (sweep.target !== undefined) return compressionPlace(sweep, sweep.target);
  return sweep.stoppedBy === undefined ? sweep.points.length - 1 : notReached('the last level', sweep);
}

function notReached(what: string, { points, stoppedBy }: DriveSweep): string {
  const drive = formatValue(driveOf(points.at(-1)!), 'dBm', 3);
  const compression = formatValue(compressionsOf(points).at(-1)!, 'dB', 2);
  const why = stoppedBy === undefined ? '' : `, stopped by ${stoppedBy}`;
  return `${what} was not reached: the drive ended at ${drive} and ${compression} of compression${why}`;
}
