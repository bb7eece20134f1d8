/** One night's value. `day` is a time in days. */
export interface Night {
  readonly day: number;
  readonly value: number;
}

/** The first nights after a baseline show what is usual. No alarm is given before the fewest of them. */
const REFERENCE_NIGHTS = { fewest: 8, most: 30 };
/**
 * A night's value is the largest over a sweep, so its spread has a long upper tail. One night is a step only far out
 * in that tail; a run of nights, nearer in.
 */
const STEP_RULES = [
  { nights: 1, sigmas: 6 },
  { nights: 3, sigmas: 3 },
];
/** A quick drift shows in a short window, a slow one only in a long one. */
export const TREND_WINDOWS = [14, 45, 120];
/** In standard errors of the slope. It is high because the test is made every night, for each window. */
const TREND_THRESHOLD = 4.5;

export interface DriftChart {
  /** Absent until there are enough nights. */
  readonly usual?: { readonly centre: number; readonly upper: number };
  /** The latest nights stand above the usual ones. */
  readonly step: boolean;
  readonly trend?: Trend;
}

export interface Trend {
  readonly nights: number;
  readonly firstDay: number;
  readonly perDay: number;
  /** The fitted line's value tonight. */
  readonly value: number;
  /** From tonight, if the trend holds. */
  readonly daysToLimit: number;
}

/** An individuals chart with a test for a rising line. The last night is tonight. */
export function chartDrift(all: readonly Night[], limit: number): DriftChart {
  // An earlier night beyond the limit had a cause of its own. It would widen the spread and hide every later change.
  const nights = all.filter(({ value }, index) => value <= limit || index === all.length - 1);
  const values = nights.map(({ value }) => value);
  const usualBefore = (latest: number): { centre: number; sigma: number } | undefined => {
    const reference = values.slice(0, -latest).slice(0, REFERENCE_NIGHTS.most);
    return reference.length >= REFERENCE_NIGHTS.fewest ? spreadOf(reference) : undefined;
  };
  const step = STEP_RULES.some(({ nights: latest, sigmas }) => {
    const usual = usualBefore(latest);
    return usual !== undefined && values.slice(-latest).every((value) => value > usual.centre + sigmas * usual.sigma);
  });
  const usual = usualBefore(1);
  const windows = TREND_WINDOWS.filter(
    (_, index) => nights.length > (TREND_WINDOWS[index - 1] ?? TREND_WINDOWS[0] - 1),
  );
  const trends = windows.flatMap((window) => trendOf(nights.slice(-window), limit) ?? []);
  return {
    usual: usual && { centre: usual.centre, upper: usual.centre + 3 * usual.sigma },
    step,
    // A window that reaches back before the drift began makes it look slower than it is.
    trend: trends.sort((a, b) => a.daysToLimit - b.daysToLimit).at(0),
  };
}

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function spreadOf(values: readonly number[]): { centre: number; sigma: number } {
  const centre = mean(values);
  const count = values.length;
  const variance = (mean(values.map((value) => (value - centre) ** 2)) * count) / (count - 1);
  // The spread of a new value about a mean that is itself uncertain.
  return { centre, sigma: Math.sqrt(variance * (1 + 1 / count)) };
}

/** A line that rises by more than the scatter explains. */
export function trendOf(nights: readonly Night[], limit: number): Trend | undefined {
  const [day, level] = [mean(nights.map((night) => night.day)), mean(nights.map((night) => night.value))];
  const spread = mean(nights.map((night) => (night.day - day) ** 2));
  const perDay = mean(nights.map((night) => (night.day - day) * (night.value - level))) / spread;
  const fitted = (night: Night): number => level + perDay * (night.day - day);
  const scatter = mean(nights.map((night) => (night.value - fitted(night)) ** 2));
  const standardError = Math.sqrt(scatter / (nights.length - 2) / spread);
  if (!(perDay > TREND_THRESHOLD * standardError)) return undefined;
  const value = fitted(nights.at(-1)!);
  return {
    nights: nights.length,
    firstDay: nights[0].day,
    perDay,
    value,
    daysToLimit: Math.max(0, (limit - value) / perDay),
  };
}
