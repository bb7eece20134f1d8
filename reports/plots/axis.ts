import { scaleLinear, scaleLog } from 'd3-scale';
import { formatValue } from '../../harness/base/format.js';
import type { Axis } from '../../harness/records/figure.js';

export type Extent = readonly [number, number];

export interface DrawnAxis {
  /** With the units that the ticks are in, such as "Frequency (GHz)". */
  readonly title: string;
  readonly ticks: readonly { readonly at: number; readonly text: string }[];
  /** From a value to pixels. */
  readonly place: (value: number) => number;
}

/** Nothing real lies beyond these; instruments write 9.91e37 for "not a number". */
export const [TINY, HUGE] = [1e-30, 1e30];

/** The span of the values that the axis can show. It is never empty. */
export function extentOf(values: Iterable<number | null>, { log }: Axis): Extent {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null || !(Math.abs(value) < HUGE) || (log && value < TINY)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high) return log ? [1, 10] : [0, 1];
  if (high - low > Math.max(TINY, 1e-9 * Math.abs(high))) return [low, high];
  const room = Math.abs(high) < TINY ? 1 : Math.abs(high) / 10;
  return [low - room, high + room];
}

/** `padding` is the fraction of the span left free at each end. */
export function layOutAxis(axis: Axis, extent: Extent, range: Extent, padding: number, count: number): DrawnAxis {
  const scale = (axis.log ? scaleLog() : scaleLinear()).domain(extent).range([0, 1]);
  scale.domain([scale.invert(-padding), scale.invert(1 + padding)]).range(range);
  const { factor, units } = prefixed(Math.max(...extent.map(Math.abs)), axis.units);
  const named = scale.tickFormat(count);
  return {
    title: units ? `${axis.label} (${units})` : axis.label,
    ticks: (angleTicks(axis, scale.domain(), count) ?? scale.ticks(count)).map((value) => ({
      at: scale(value),
      // A logarithmic scale names only some of its ticks.
      text: named(value) === '' ? '' : tickText(value / factor),
    })),
    place: (value) => scale(value),
  };
}

/** Over a wide span, degrees read best in fractions of a turn. */
function angleTicks({ units, log }: Axis, [low, high]: number[], count: number): number[] | undefined {
  const step = [45, 90, 180, 360].find((each) => (high - low) / each <= count + 2);
  if (units !== 'deg' || log || high - low < 180 || step === undefined) return undefined;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** For 6e9 Hz: the factor 1e9 and "GHz". */
function prefixed(largest: number, units: string): { factor: number; units: string } {
  const [digits, ...rest] = formatValue(largest, units).split(' ');
  const factor = 10 ** Math.round(Math.log10(largest / Number(digits)));
  return Number.isFinite(factor) && factor > 0 ? { factor, units: rest.join(' ') } : { factor: 1, units };
}

export function tickText(value: number): string {
  const rounded = Number(value.toPrecision(10));
  const extreme = rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e7);
  return (extreme ? rounded.toExponential() : String(rounded)).replace(/^-/, '−');
}
