// A standard's sign is taken from its definition. That is a guess where the kit does not say where the standard lies:
// an open 5 mm from the plane is a short at 9 GHz. Only the slope of its phase tells the two apart.
import { isTwoPort, type Kit, type Standard } from '../../kit/kit.js';
import { SPEED_OF_LIGHT } from '../../rf/network.js';

const DEGREE = Math.PI / 180;
/** The delay that a kit may have left unsaid: there and back to a reflect, or through an adapter. */
const UNSTATED_DELAY = { reflect: 200e-12, thru: 1e-9 };
/** Fewer points show no slope that could be told from their scatter. */
export const LEAST_POINTS = 4;
/** Noise averages out within a block of points. What is left between the blocks is ripple, which does not. */
const BLOCKS = 8;
/** The other root's phase meets 0 Hz at 180°. With this many times its scatter, the phase must stay within the limit. */
const [SCATTERS, LIMIT_AT_DC] = [3, 90 * DEGREE];

/** The delay by which a standard may differ from its definition unannounced. It is 0 if the kit places the standard. */
export function unstatedDelay(kit: Kit, standard: Standard): number {
  const { data, offset, delay, length } = standard;
  if ([data, offset, delay, length].some((value) => value !== undefined)) return 0;
  if (isTwoPort(standard)) return UNSTATED_DELAY.thru;
  // A fixture with its thru taken out is open at the thru's ends.
  const thru = [...kit.standards.values()].find(({ type }) => type === 'thru')?.length ?? 0;
  return Math.max(UNSTATED_DELAY.reflect, (thru * Math.sqrt(kit.medium.epsEff)) / SPEED_OF_LIGHT);
}

/** The straight line through some angles: its value at 0 Hz, how far that may be off, and its rise over one σ of frequency. */
export function lineToDc(
  frequencies: readonly number[],
  angles: readonly number[],
): { atDc: number; scatter: number; rise: number } {
  const mean = (valueOf: (k: number) => number): number =>
    angles.reduce((sum, _, k) => sum + valueOf(k), 0) / angles.length;
  const [centre, meanAngle] = [mean((k) => frequencies[k]), mean((k) => angles[k])];
  const variance = mean((k) => (frequencies[k] - centre) ** 2);
  const slope = mean((k) => (frequencies[k] - centre) * angles[k]) / variance;
  const atDc = meanAngle - slope * centre;
  const missed = mean((k) => (angles[k] - atDc - slope * frequencies[k]) ** 2);
  return { atDc, scatter: centre * Math.sqrt(missed / variance), rise: Math.abs(slope) * Math.sqrt(variance) };
}

/** Whether these angles from the definition plainly run to 0° at 0 Hz, as those of the right root do. */
export function runsToZero(frequencies: readonly number[], angles: readonly number[]): boolean {
  const count = Math.min(BLOCKS, angles.length);
  if (count < LEAST_POINTS) return false;
  const inBlocks = (values: readonly number[]): number[] =>
    Array.from({ length: count }, (_, block) => {
      const [from, to] = [block, block + 1].map((edge) => Math.floor((edge * values.length) / count));
      return values.slice(from, to).reduce((sum, value) => sum + value) / (to - from);
    });
  const { atDc, scatter } = lineToDc(inBlocks(frequencies), inBlocks(angles));
  // Few blocks can lie on a line by chance, so their scatter counts for more.
  return Math.abs(atDc) + SCATTERS * scatter * ((count - 1) / (count - 3)) < LIMIT_AT_DC;
}
