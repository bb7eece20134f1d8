// Whether data has enough points to be interpolated.
import { formatValue } from '../base/format.js';
import { abs, add, arg, conj, mul, polar, scale, sub, ZERO, type Complex } from '../rf/complex.js';
import { firstAtOrAbove, indicesOn, isRoundingOf, nearestIndex } from '../rf/grid.js';
import { entryTrace, type Network } from '../rf/network.js';
import { traceFrom, valueAt, type Trace } from '../rf/trace.js';

const DEGREE = Math.PI / 180;
/** Beyond this turn from one point to the next, a whole turn more or less is as likely. */
const MOST_TURN = 120 * DEGREE;
/** Nothing passive leads in phase, so a path that seems to lead by more than this has lagged by nearly a whole turn. */
const MOST_LEAD = 15 * DEGREE;
/** Below this size an entry of a passive network is an echo, whose phase jumps at its nulls. */
const LEAST_PATH = 0.3;
/** The error that interpolation may leave, in S. */
const MOST_ERROR = 0.02;
/** A cubic misses a point that it has not seen by at least this many times its error between points that it has. */
const MISS_OVER_ERROR = 4;
/** The share of a trace's steps that must point one way, for it to be a path and not noise. */
const STEADY = 0.8;

export interface Sampled {
  readonly trace: Trace;
  /** At each point, the size that counts as 1 in a corrected sweep. */
  readonly unit?: Trace;
  /** Whether it is a path, with a phase that turns steadily, and whether that must lag. */
  readonly path?: 'any' | 'passive';
}

/** Why each wanted frequency cannot be interpolated from these traces. Undefined where it can, or is a point of theirs. */
export function whyTooSparse(
  subject: string,
  grid: Float64Array,
  traces: readonly Sampled[],
  wanted: Float64Array,
): (string | undefined)[] {
  const sparse = traces.map((each) => sparseIntervals(grid, each));
  return Array.from(wanted, (frequency) => {
    if (isRoundingOf(grid, nearestIndex(grid, frequency), frequency)) return undefined;
    const above = firstAtOrAbove(grid, frequency);
    if (!sparse.some((flags) => flags[above - 1])) return undefined;
    const step = formatValue(grid[above] - grid[above - 1], 'Hz', 3);
    return `the points of ${subject} are too far apart (${step}) to interpolate between; it needs a finer sweep`;
  });
}

/** The same for a fixture half or a standard's data. */
export function whyNetworkTooSparse(subject: string, network: Network, wanted: Float64Array): (string | undefined)[] {
  if (indicesOn(network.frequencies, wanted)) return [];
  const ports = [...network.z0.keys()];
  const traces = ports.flatMap((row) =>
    ports.map((column): Sampled => {
      // A reflect may stand before the reference plane, and then it leads.
      return { trace: entryTrace(network, row, column), path: row === column ? 'any' : 'passive' };
    }),
  );
  return whyTooSparse(subject, network.frequencies, traces, wanted);
}

/** The size of a trace's delay, if it turns steadily from point to point, and otherwise 0. */
export function steadyDelay(trace: Trace, grid: Float64Array): number {
  const steps = stepsOf(trace);
  const mean = steps.reduce(add, ZERO);
  const isSteady = abs(mean) > STEADY * steps.reduce((sum, step) => sum + abs(step), 0);
  return isSteady ? (Math.abs(arg(mean)) * steps.length) / (2 * Math.PI * (grid[steps.length] - grid[0])) : 0;
}

/** Each value times the conjugate of the one before. */
function stepsOf(trace: Trace): Complex[] {
  return Array.from({ length: trace.length / 2 - 1 }, (_, k) => mul(valueAt(trace, k + 1), conj(valueAt(trace, k))));
}

/** 1 for each interval, counted by its lower point, that is too long for this trace. */
function sparseIntervals(grid: Float64Array, { trace, unit, path }: Sampled): Uint8Array {
  const sizeOf = (point: number): number => (unit ? abs(valueAt(unit, point)) : 1);
  const steps = stepsOf(trace);
  const misses = missesOf(grid, trace, steps);
  return Uint8Array.from(steps, (step, k) => {
    const isPath = path !== undefined && abs(step) > (LEAST_PATH * sizeOf(k)) ** 2;
    const turnsTooFar = isPath && (Math.abs(arg(step)) > MOST_TURN || (path === 'passive' && arg(step) > MOST_LEAD));
    return Number(turnsTooFar || Math.max(misses[k], misses[k + 1]) > MISS_OVER_ERROR * MOST_ERROR * sizeOf(k));
  });
}

/** How far each point is from the cubic through its four neighbours, once the mean delay is out. */
function missesOf(grid: Float64Array, trace: Trace, steps: readonly Complex[]): Float64Array {
  if (grid.length < 5) return new Float64Array(grid.length);
  const weighted = (valueOf: (k: number) => number): number =>
    steps.reduce((sum, step, k) => sum + (abs(step) * valueOf(k) || 0), 0);
  const slope = weighted((k) => arg(steps[k])) / weighted((k) => grid[k + 1] - grid[k]) || 0;
  const level = traceFrom(grid.length, (point) => mul(valueAt(trace, point), polar(1, -slope * grid[point])));
  return grid.map((_, point) => {
    // The two points at each end take the miss of the nearest one that has neighbours on both sides.
    const centre = Math.min(Math.max(point, 2), grid.length - 3);
    const around = [centre - 2, centre - 1, centre + 1, centre + 2];
    const weights = around.map((own) =>
      around.reduce(
        (w, other) => (other === own ? w : (w * (grid[centre] - grid[other])) / (grid[own] - grid[other])),
        1,
      ),
    );
    const cubic = around.reduce((sum, own, index) => add(sum, scale(valueAt(level, own), weights[index])), ZERO);
    // On an even grid the weights' sizes add up to 5/3. At the edge of a segment they would magnify noise far more.
    const gain = weights.reduce((sum, weight) => sum + Math.abs(weight), 0) / (5 / 3);
    return abs(sub(cubic, valueAt(level, centre))) / Math.max(1, gain);
  });
}
