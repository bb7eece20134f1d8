// Errors add and cancel as frequency turns them, so a scatter is pooled over the neighbouring frequencies.

const WINDOW = 0.15;
/** On a sparse sweep a window reaches at least this many points to each side. */
const LEAST_NEIGHBOURS = 2;

/** For each frequency, the first and the last point of its window. */
export function windowsOf(frequencies: ArrayLike<number>, least = LEAST_NEIGHBOURS): [from: number, to: number][] {
  const last = frequencies.length - 1;
  let [from, to] = [0, 0];
  return Array.from(frequencies, (frequency, point) => {
    while (frequencies[from] < frequency * (1 - WINDOW)) from++;
    while (to < last && frequencies[to + 1] <= frequency * (1 + WINDOW)) to++;
    return [Math.max(0, Math.min(from, point - least)), Math.min(last, Math.max(to, point + least))];
  });
}

/** The mean of the finite values in each window, or NaN if it has none. */
export function windowMeans(values: ArrayLike<number>, windows: readonly (readonly [number, number])[]): Float64Array {
  const [sums, counts] = [new Float64Array(values.length + 1), new Float64Array(values.length + 1)];
  for (let at = 0; at < values.length; at++) {
    const counted = Number.isFinite(values[at]);
    sums[at + 1] = sums[at] + (counted ? values[at] : 0);
    counts[at + 1] = counts[at] + Number(counted);
  }
  return Float64Array.from(windows, ([from, to]) => (sums[to + 1] - sums[from]) / (counts[to + 1] - counts[from]));
}
