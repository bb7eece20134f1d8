import { formatValue } from '../../base/format.js';
import type { Device } from '../../bench/device.js';
import { heatOf, type DrivePoint } from '../../checks/power/drive-point.js';
import { foreseen } from '../common/foresight.js';
import type { PowerSweepStep } from './plan.js';

/** In dB. The gate starts to conduct without warning, so beyond this compression no step is longer. */
const FINE = { beyond: 2, step: 0.5 };

const STRESSES = [
  { key: 'ig', label: 'gate current', units: 'A', of: ({ terminals }: DrivePoint) => Math.abs(terminals.ig) },
  { key: 'id', label: 'drain current', units: 'A', of: ({ terminals }: DrivePoint) => terminals.id },
  { key: 'dissipation', label: 'dissipation', units: 'W', of: heatOf },
] as const;

/** The level that follows `level`, which gave so many dB of compression. Undefined after the last. */
export function nextLevel({ levels }: PowerSweepStep, level: number, compression: number): number | undefined {
  const planned = levels.find((each) => each > level + 1e-9);
  return planned !== undefined && compression >= FINE.beyond ? Math.min(planned, level + FINE.step) : planned;
}

/**
 * What forbids the next level, if anything does: a limit that is reached, or a rating that the level might pass.
 * `levels` are those of the points, and then the next.
 */
export function restraint(
  { stopAt }: PowerSweepStep,
  { ratings }: Device,
  points: readonly DrivePoint[],
  levels: readonly number[],
): string | undefined {
  const last = points.length - 1;
  const stride = (levels[last + 1] - levels[last]) / (levels[last] - levels[last - 1]);
  for (const { key, label, units, of } of STRESSES) {
    const now = of(points[last]);
    if (!(now < stopAt[key])) return `the limit of ${formatValue(stopAt[key], units)} on ${label}`;
    if (last > 0 && foreseen(of(points[last - 1]), now, stride) > ratings[key]) {
      return `the rating of ${formatValue(ratings[key], units)} for ${label}, which the next level might have passed`;
    }
  }
  return undefined;
}
