import type { Source } from '../bench/bench.js';
import { TREND_WINDOWS, trendOf } from './drift-chart.js';

/** With fewer, chance alone draws a straight line too often. */
export const FEWEST_FOR_TREND = 6;
/** A steady change that has taken less than this share of the margin is true, but no reason to touch the fixture. */
const TELLING_SHARE = 0.05;
const MS_PER_DAY = 86_400_000;

export interface WearPoint {
  readonly time: string;
  /** How many the fixture had had by then. */
  readonly insertions: number;
  readonly value: number | null;
  readonly margin: number | null;
  readonly passed: boolean;
}

export interface WearTrend {
  readonly over: 'insertion' | 'day';
  readonly points: number;
  /** What the fitted line has lost of the margin over those points. */
  readonly lost: number;
  /** Insertions or days from the last point to the limit, if there is one and the trend holds. */
  readonly left?: number;
}

/** One check of one standard or launch, on one bench and under the same conditions. */
export interface WearSeries {
  readonly name: string;
  readonly bench: string;
  readonly units: string;
  /** Of a figure that no check judges, and that therefore has no margin: which way is good. */
  readonly better?: 'more' | 'less';
  readonly points: readonly WearPoint[];
  readonly trend?: WearTrend;
}

export interface FixtureUse {
  readonly time: string;
  readonly run: string;
  readonly sequence: string;
  readonly bench: string;
  readonly insertions: number;
  readonly total: number;
}

export interface Wear {
  readonly fixture: string;
  readonly source: Source;
  readonly insertions: number;
  readonly runs: readonly FixtureUse[];
  readonly series: readonly WearSeries[];
  /** Run folders that have lost records, so that the count may be too low. */
  readonly damaged: readonly string[];
}

/** Clamping wears a fixture and time ages it, so a falling margin is looked for against both, in that order. */
export function wearTrendOf(readings: readonly WearPoint[], better?: WearSeries['better']): WearTrend | undefined {
  const sign = better === 'less' ? -1 : 1;
  const all = better ? readings.map((point) => ({ ...point, margin: sign * point.value! })) : readings;
  // An earlier failure had a cause of its own, and would hide a trend in its scatter. Failures at the end are the trend.
  const lastPass = all.findLastIndex(({ passed }) => passed);
  const points = all.filter(({ passed, margin }, place) => margin !== null && (passed || place > lastPass));
  if (points.length < FEWEST_FOR_TREND) return undefined;
  const along = (over: WearTrend['over']): WearTrend | undefined =>
    TREND_WINDOWS.flatMap((window) => trendIn(points.slice(-window), over) ?? [])
      .sort((a, b) => a.left! - b.left! || b.lost - a.lost)
      .at(0);
  const trend = along('insertion') ?? along('day');
  return trend && better ? { ...trend, left: undefined } : trend;
}

function trendIn(points: readonly WearPoint[], over: WearTrend['over']): WearTrend | undefined {
  const nights = points.map(({ time, insertions, margin }) => ({
    day: over === 'day' ? Date.parse(time) / MS_PER_DAY : insertions,
    value: -margin!,
  }));
  const trend = trendOf(nights, 0);
  if (!trend) return undefined;
  const lost = trend.perDay * (nights.at(-1)!.day - trend.firstDay);
  const isTelling = lost > TELLING_SHARE * Math.abs(lost - trend.value);
  return isTelling ? { over, points: points.length, lost, left: trend.daysToLimit } : undefined;
}
