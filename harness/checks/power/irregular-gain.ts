// Compression, once begun, goes on. A gain that drops at one level and then recovers or stays put is something else:
// a receiver that changes range, a contact, or an oscillation.
import { formatValue } from '../../base/format.js';
import { dbmOf, gainOf, type DrivePoint } from './drive-point.js';

/** In dB. A smaller change may be noise. */
const NOTABLE = 0.3;
/** In dB for each dB of drive. Compression does not set in at this rate from a gain that was level. */
const ABRUPT = 0.5;
const LEVEL = 0.05;
/** Compression goes on at no less than this share of its last rate. */
const CONTINUING = 0.25;

const decibelsShown = (size: number): string => formatValue(size, 'dB', 2);
const driveShown = ({ available }: DrivePoint): string => `${formatValue(dbmOf(available), 'dBm', 3)} in`;

/** Why the first level that is so far below the peak, `past`, is no compression point. Undefined if it is one. */
export function irregularity(points: readonly DrivePoint[], past: number, compression: number): string | undefined {
  const gains = points.map(gainOf);
  const peak = Math.max(...gains.slice(0, past));
  const back = gains.findIndex(
    (gain, index) =>
      index > past && peak - gain < compression && gain - Math.min(...gains.slice(past, index)) > NOTABLE,
  );
  if (back > 0) {
    const depth = peak - Math.min(...gains.slice(past, back));
    return `the gain dips by ${decibelsShown(depth)} at ${driveShown(points[past])} and recovers, which is not compression`;
  }

  const fall = (index: number): number => gains[index - 1] - gains[index];
  const rate = (index: number): number =>
    fall(index) / (dbmOf(points[index].available) - dbmOf(points[index - 1].available));
  for (let index = gains.indexOf(peak) + 1; index <= past; index++) {
    const isLast = index === points.length - 1;
    const mends = gains.slice(index + 1, past).some((gain) => gain - gains[index] > fall(index) / 2);
    const stops = isLast
      ? rate(index) > ABRUPT && Math.abs(rate(index - 1)) < LEVEL
      : rate(index + 1) < CONTINUING * rate(index);
    if (fall(index) <= NOTABLE || mends || !stops) continue;
    const drop = `the gain drops by ${decibelsShown(fall(index))} at ${driveShown(points[index])}`;
    return isLast
      ? `${drop}, the last level, which may be a dip: use smaller steps, or drive further`
      : `${drop} and then falls no further, which is a dip or a step, not compression`;
  }
  return undefined;
}
