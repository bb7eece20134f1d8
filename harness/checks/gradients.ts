// Carries a sweep's statistical uncertainty to a quantity, along the direction in which that quantity changes.
import { abs, complex, conj, inv, mul, ONE, scale, type Complex } from '../rf/complex.js';
import type { Network } from '../rf/network.js';
import type { Gradient, Spread } from '../rf/spread.js';
import { indexOf } from './entries.js';
import type { Range, Reading, SParameter, Swept } from './quantity.js';

export type Uncertain = Pick<Reading, 'rangeAt' | 'gradientsAt'>;

/** A sum of entries, each with its sign. */
type Sum = readonly (readonly [entry: SParameter, sign: number])[];

const J = complex(0, 1);
/** A round error's 95 % radius is 1.25 times its 95 % limit in one direction: the square is more by this share. */
const ROUNDNESS = 0.56;
/** So many times its uncertainty from zero, a value's magnitude and phase are as good as linear. */
const FAR_FROM_ZERO = 10;
const STEP = 1e-7;

/** Of a quantity that rises by |direction| for each unit that the sum moves in that direction. */
export function gradientOf({ ports }: Network, point: number, sum: Sum, direction: Complex): Gradient {
  const byEntries = new Float64Array(2 * ports ** 2);
  for (const [[row, column], sign] of sum) {
    byEntries[2 * (row * ports + column)] = sign * direction.re;
    byEntries[2 * (row * ports + column) + 1] = sign * direction.im;
  }
  return { point, byEntries };
}

/** The direction in which a value's magnitude grows, the one in which its phase does, and the one in which ln|value| does by 1. */
export const outwards = (value: Complex): Complex => (abs(value) > 0 ? scale(value, 1 / abs(value)) : ONE);
export const sideways = (value: Complex): Complex => mul(J, outwards(value));
export const perNeper = (value: Complex): Complex => conj(inv(value));
export const perRadian = (value: Complex): Complex => mul(J, perNeper(value));

/** The radius that holds an entry's error: the worst case, or else 95 %. Undefined if the sweep has no uncertainty. */
export function radiusOf(
  { network, uncertainty, spread }: Swept,
  point: number,
  entry: SParameter,
): number | undefined {
  if (!spread) return uncertainty?.[indexOf(network, point, entry)];
  const [re, im] = [ONE, J].map((direction) => spread.along(gradientOf(network, point, [[entry, 1]], direction)));
  // Exact for an error along a line, and a tenth too large for a round one.
  return Math.hypot(re, im);
}

interface Directed {
  /** Of unit length. */
  readonly directionAt: (point: number) => Complex;
  /** Of a magnitude or a phase: how far the sum is from the zero about which it is taken. */
  readonly sizeAt?: (point: number) => number;
  readonly rangeAt: (point: number, radius: number) => Range;
}

/** For a quantity of one entry or of a sum. The worst case has one radius, and a statistical one depends on direction. */
export function directed(observation: Swept, sum: Sum, { directionAt, sizeAt, rangeAt }: Directed): Uncertain {
  const { network, uncertainty, spread } = observation;
  if (!spread) {
    const radiusAt = (point: number): number =>
      sum.reduce((total, [entry]) => total + uncertainty![indexOf(network, point, entry)], 0);
    return { rangeAt: uncertainty && ((point) => rangeAt(point, radiusAt(point))) };
  }
  return {
    gradientsAt: (point) => [gradientOf(network, point, sum, directionAt(point))],
    rangeAt(point) {
      const direction = directionAt(point);
      const along = spread.along(gradientOf(network, point, sum, direction));
      const size = sizeAt?.(point) ?? Infinity;
      if (!(size < FAR_FROM_ZERO * along)) return rangeAt(point, along);
      // Near zero, an error across the direction counts too.
      const across = spread.along(gradientOf(network, point, sum, mul(J, direction)));
      return rangeAt(point, Math.sqrt(along ** 2 + (ROUNDNESS * across ** 2) / (1 + (size / (2 * across)) ** 4)));
    },
  };
}

/** The gradient of any smooth quantity of one point. `valueOf` is given that point alone, as a sweep. */
export function gradientBySteps(network: Network, point: number, valueOf: (single: Network) => number): Gradient {
  const width = 2 * network.ports ** 2;
  const single = { ...network, s: network.s.slice(point * width, (point + 1) * width) };
  const value = valueOf(single);
  const byEntries = single.s.map((part, at) => {
    // An entry that was not corrected is one that the quantity does not use.
    if (Number.isNaN(part)) return 0;
    const step = STEP * (Math.hypot(single.s[at & ~1], single.s[at | 1]) || 1);
    single.s[at] = part + step;
    const slope = (valueOf(single) - value) / step;
    single.s[at] = part;
    return slope;
  });
  return { point, byEntries };
}

/** For a quantity that is linear over its uncertainty. */
export function linear(
  spread: Spread,
  valueAt: Reading['valueAt'],
  gradientsAt: (point: number) => Gradient[],
): Required<Uncertain> {
  return {
    gradientsAt,
    rangeAt(point) {
      const [value, uncertainty] = [valueAt(point), spread.along(...gradientsAt(point))];
      return [value - uncertainty, value + uncertainty];
    },
  };
}
