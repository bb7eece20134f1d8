import type { Network } from '../rf/network.js';
import type { Check, Derived, Observation } from './check.js';
import { entryName, indexOf, isMeasured, isMeasurement, wrapped } from './entries.js';
import { dependsOnFrequency, limitAt, pointsOf, snapped } from './limits.js';
import { isSwept, type Quantity, type Range, type Reading, type SParameter } from './quantity.js';

/** One observation as one check sees it. Everything goes by the point's index; a limit is NaN where there is none. */
export class Sample {
  private constructor(
    readonly observation: Observation,
    readonly frequencies: Float64Array | undefined,
    /** Those at which the check applies. */
    readonly points: readonly number[],
    readonly reading: Reading,
    private readonly check: Check,
    private readonly wraps: boolean,
  ) {}

  /** A string says why there is nothing to judge. */
  static of(check: Check, quantity: Quantity, observation: Observation): Sample | string {
    const derived = observation.derived?.[quantity.name];
    const frequencies = isSwept(quantity) ? observation.network?.frequencies : derived?.frequencies;
    const points = frequencies ? pointsOf(check, frequencies) : [...(derived?.values ?? [0]).keys()];
    if (typeof points === 'string') return points;
    const reading = quantity.read(observation, check, points);
    if (typeof reading === 'string') return reading;
    if (points.length === 0) return derived?.missing ?? 'there is no value';
    if (!frequencies && dependsOnFrequency(check)) return `${quantity.name} has no frequency for a band or a mask`;
    if (frequencies && observation.trusted && observation.trusted.length !== frequencies.length) {
      return 'the calibration does not cover these frequencies';
    }
    const limits = frequencies ? snapped(check, frequencies) : check;
    const settled = derived?.atLeast ? withBounds(reading, derived, limits) : reading;
    return new Sample(observation, frequencies, points, settled, limits, quantity.wraps ?? false);
  }

  limitAt(side: 'min' | 'max', point: number): number {
    return limitAt(side === 'min' ? this.check.min : this.check.max, side, this.frequencies?.[point] ?? 0);
  }

  valueAt(point: number): number {
    const value = this.reading.valueAt(point);
    return this.wraps ? nearLimits(value, this.limitAt('min', point), this.limitAt('max', point)) : value;
  }

  /** Undefined where the uncertainty is not known. */
  rangeAt(point: number): Range | undefined {
    const range = this.reading.rangeAt?.(point);
    if (!range || !(range[0] <= range[1])) return undefined;
    const turns = this.wraps ? this.valueAt(point) - this.reading.valueAt(point) : 0;
    return [range[0] + turns, range[1] + turns];
  }

  /** How far everything from `low` to `high` stays inside the limits. */
  marginAt(point: number, low: number, high: number): number {
    return marginWithin(this.limitAt('min', point), this.limitAt('max', point), low, high);
  }

  /** The points that decide the verdict. With sound data and level limits they may be very few. */
  decidingPoints(): readonly number[] {
    const { points, reading, check } = this;
    if (!reading.extremes || typeof check.min === 'object' || typeof check.max === 'object') return points;
    const { trusted } = this.observation;
    if (trusted?.subarray(points[0], points[points.length - 1] + 1).includes(0)) return points;
    const few = (['min', 'max'] as const)
      .filter((side) => check[side] !== undefined)
      .flatMap((side) => reading.extremes?.(points, side) ?? NaN);
    return few.every((point) => point >= 0 && !this.faultAt(point)) ? few.sort((a, b) => a - b) : points;
  }

  /** The margin at each point, or NaN where `faultAt` has something to say. Judging spends its time here. */
  margins(points: readonly number[]): Float64Array {
    const { reading, wraps } = this;
    const [min, max] = [this.limitsOn('min', points), this.limitsOn('max', points)];
    const margins = new Float64Array(points.length);
    for (let index = 0; index < points.length; index++) {
      const read = reading.valueAt(points[index]);
      const value = wraps ? nearLimits(read, min[index], max[index]) : read;
      margins[index] = isMeasurement(value) ? marginWithin(min[index], max[index], value, value) : NaN;
    }
    const { network, trusted } = this.observation;
    if (this.frequencies && trusted?.includes(0)) {
      for (let index = 0; index < points.length; index++) if (trusted[points[index]] === 0) margins[index] = NaN;
    }
    if (network) for (const entry of reading.entries ?? []) voidUnmeasured(margins, points, network, entry);
    return margins;
  }

  /** Why the value at this point may not pass, whatever the limits. */
  faultAt(point: number): string | undefined {
    const { network, trusted } = this.observation;
    const { entries, undefinedWhen } = this.reading;
    if (this.frequencies && trusted?.[point] === 0) return 'the calibration cannot be trusted';
    const missing = network && entries?.find((entry) => !isMeasured(network, point, entry));
    if (missing) return `${entryName(missing)} is not finite, or was not measured`;
    if (isMeasurement(this.reading.valueAt(point))) return undefined;
    return undefinedWhen ? `the value is not finite (${undefinedWhen})` : 'the value is not finite';
  }

  private limitsOn(side: 'min' | 'max', points: readonly number[]): Float64Array {
    const limit = this.check[side];
    const limits = new Float64Array(points.length);
    if (typeof limit !== 'object') return limits.fill(limit ?? NaN);
    const frequencies = this.frequencies ?? [];
    for (let index = 0; index < points.length; index++)
      limits[index] = limitAt(limit, side, frequencies[points[index]]);
    return limits;
  }
}

/** A value that was not reached still passes a `min` that its lower bound has passed. No `max` is settled so. */
function withBounds(reading: Reading, { atLeast = [], frequencies }: Derived, { min, max }: Check): Reading {
  const settling = atLeast.map((bound, point) => {
    const at = frequencies?.[point] ?? 0;
    return bound && bound.value >= limitAt(min, 'min', at) && Number.isNaN(limitAt(max, 'max', at)) ? bound : undefined;
  });
  return {
    ...reading,
    valueAt: (point) => settling[point]?.value ?? reading.valueAt(point),
    boundAt: (point) => settling[point]?.why,
  };
}

function marginWithin(min: number, max: number, low: number, high: number): number {
  return Number.isNaN(min) ? max - high : Number.isNaN(max) ? low - min : Math.min(low - min, max - high);
}

/** An angle is given in the turn that is nearest to its limits, so that 170 to 190 deg means what it says. */
function nearLimits(degrees: number, min: number, max: number): number {
  return Number.isNaN(min + max) ? degrees : wrapped(degrees, (min + max) / 2);
}

function voidUnmeasured(margins: Float64Array, points: readonly number[], network: Network, entry: SParameter): void {
  const [first, stride] = [2 * indexOf(network, 0, entry), 2 * network.ports ** 2];
  const { s } = network;
  for (let index = 0; index < points.length; index++) {
    const at = first + stride * points[index];
    if (!(isMeasurement(s[at]) && isMeasurement(s[at + 1]))) margins[index] = NaN;
  }
}
