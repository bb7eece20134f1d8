import { abs2, add, arg, conj, mul, scale, sub, type Complex } from '../../rf/complex.js';
import { valueAt, type Trace } from '../../rf/trace.js';
import { LEAST_POINTS, lineToDc, runsToZero } from './placement.js';

const DEGREE = Math.PI / 180;
/** A root this near the estimate is clearly the one meant: the other is at least 110° away. */
const CLEAR = 70 * DEGREE;
/** How far a point may lie from its neighbour, or from its neighbour scaled by frequency, and still continue it. */
const STEP = 35 * DEGREE;
const SCALED_STEP = 20 * DEGREE;
/** Points that a run may pass over, so that a bad reading does not end it. */
const MOST_SKIPPED = 3;
/** A run's phase at 0 Hz is taken as known if it can be extrapolated this well, and as right if it is this near. */
const EXTRAPOLATION = 20 * DEGREE;
const NEAR_AT_DC = 30 * DEGREE;
/** An estimate that leaves this share of the points unclear says nothing about the others either. */
const DISCREDITED = 0.15;
/** No waveguide has a band this wide, so over it an undeclared offset's phase is in proportion to frequency. */
const WIDE_BAND = 3;

export interface RootChoice {
  /** 1 where the second root is the right one. */
  readonly second: Uint8Array;
  /** 1 where that choice is beyond doubt. */
  readonly sure: Uint8Array;
  /** The choice rests on a definition that does not place the standard, and there are too few points to test it. */
  readonly isGuess: boolean;
}

/** Points whose leaning, taken modulo 180°, is continuous. */
interface Run {
  readonly points: number[];
  /** Unwrapped. */
  readonly angles: number[];
  skipped: number;
}

/** The angle by which two roots lean away from an estimate: under 90° if the first is nearer, NaN if it says nothing. */
export function leaning(first: Complex, second: Complex, estimate: Complex): number {
  const towards = sub(estimate, scale(add(first, second), 0.5));
  return abs2(towards) > 1e-4 ? arg(mul(sub(first, second), conj(towards))) : NaN;
}

export function leaningsOf(first: Trace, second: Trace, estimate: Trace): Float64Array {
  const leanings = new Float64Array(estimate.length / 2);
  for (let point = 0; point < leanings.length; point++) {
    leanings[point] = leaning(valueAt(first, point), valueAt(second, point), valueAt(estimate, point));
  }
  return leanings;
}

/**
 * Chooses between two roots at every frequency. The estimate decides where a run of continuous points starts, and
 * continuity carries that choice on, however far an undeclared offset turns the standard from its estimate.
 * Only `reliable` points steer others. `unstated` is the delay that the definition may lack.
 */
export function chooseRoots(
  frequencies: Float64Array,
  leanings: Float64Array,
  reliable: Uint8Array,
  unstated: number,
): RootChoice {
  const runs = findRuns(frequencies, leanings, reliable);
  const followed = new Float64Array(leanings.length).fill(NaN);
  const sure = new Uint8Array(leanings.length);
  let count = 0;
  let unclear = 0;
  for (const { angles } of runs) {
    count += angles.length;
    for (let k = 0; k < angles.length; k++) if (Math.abs(fold(angles[k])) > CLEAR) unclear++;
  }
  let discredited = unclear > DISCREDITED * count;
  const mayBeTurned = mayStartTurned(frequencies, runs, unstated);
  const isGuess = mayBeTurned && frequencies.length < LEAST_POINTS;
  for (const run of runs) {
    const { points, angles } = run;
    const isLong = points.length >= 3;
    const { turn, isSure } = anchor(frequencies, run, !discredited || (run === runs[0] && isLong));
    const isPlaced =
      !mayBeTurned ||
      isGuess ||
      runsToZero(
        points.map((point) => frequencies[point]),
        angles.map((angle) => angle - turn),
      );
    for (let k = 0; k < points.length; k++) {
      followed[points[k]] = angles[k] - turn;
      sure[points[k]] = isSure && isPlaced ? 1 : 0;
      if (isLong && Math.abs(angles[k] - turn) > CLEAR) discredited = true;
    }
  }
  return { second: nearerRoots(leanings, followed), sure, isGuess };
}

/** Whether an unstated delay can have turned the standard to the other root by the start of a narrow band. */
function mayStartTurned(frequencies: Float64Array, runs: readonly Run[], unstated: number): boolean {
  if (runs.length === 0) return false;
  const lowest = frequencies[runs[0].points[0]];
  const highest = runs.reduce((most, { points }) => Math.max(most, frequencies[points[points.length - 1]]), 0);
  return highest < WIDE_BAND * lowest && 2 * Math.PI * lowest * unstated > Math.PI - CLEAR;
}

/** 1 where the second root is nearer to the angle last followed. */
function nearerRoots(leanings: Float64Array, followed: Float64Array): Uint8Array {
  const second = new Uint8Array(leanings.length);
  let expected = followed.find((angle) => !Number.isNaN(angle)) ?? 0;
  for (let point = 0; point < leanings.length; point++) {
    if (!Number.isNaN(followed[point])) expected = followed[point];
    second[point] = Math.round((leanings[point] - expected) / Math.PI) & 1;
  }
  return second;
}

/** The angle modulo 180°, between −90° and 90°. */
const fold = (angle: number): number => angle - Math.PI * Math.round(angle / Math.PI);

function findRuns(frequencies: Float64Array, leanings: Float64Array, reliable: Uint8Array): Run[] {
  const runs: Run[] = [];
  let main: Run | undefined;
  for (let point = 0; point < leanings.length; point++) {
    if (!reliable[point] || Number.isNaN(leanings[point])) continue;
    if (main && extend(main, frequencies, point, leanings[point])) continue;
    const latest = runs.at(-1);
    if (!latest || latest === main || !extend(latest, frequencies, point, leanings[point])) {
      runs.push({ points: [point], angles: [fold(leanings[point])], skipped: 0 });
    }
    if (!main || ++main.skipped > Math.min(MOST_SKIPPED, main.points.length - 1)) main = runs.at(-1);
  }
  return runs;
}

/** Adds a point to a run if it continues the last point, or else the one before, since the last may be a bad one. */
function extend(run: Run, frequencies: Float64Array, point: number, leaning: number): boolean {
  for (let k = run.points.length - 1; k >= Math.max(0, run.points.length - 2); k--) {
    const held = run.angles[k];
    const grown = (held * frequencies[point]) / frequencies[run.points[k]];
    const fromHeld = fold(leaning - held);
    const fromGrown = fold(leaning - grown);
    // A run that has turned far goes on turning. Over a long step it is near its last angle only by half a turn's chance.
    const isOutrun = Math.abs(held - run.angles[0]) > CLEAR && Math.abs(grown - held) > Math.PI / 2;
    const missHeld = isOutrun ? Infinity : Math.abs(fromHeld);
    const hasGrown = Math.abs(fromGrown) < Math.min(SCALED_STEP, missHeld - 5 * DEGREE);
    if (!hasGrown && missHeld > STEP) continue;
    run.points.push(point);
    run.angles.push(hasGrown ? grown + fromGrown : held + fromHeld);
    run.skipped = 0;
    return true;
  }
  return false;
}

/** The multiple of 180° to take off a run's angles: by its phase at 0 Hz where that shows, or else by its start. */
function anchor(frequencies: Float64Array, run: Run, estimateHolds: boolean): { turn: number; isSure: boolean } {
  const startsClear = estimateHolds && Math.abs(run.angles[0]) < CLEAR;
  const atDc = angleAtDc(frequencies, run);
  if (atDc === undefined) return { turn: 0, isSure: startsClear };
  const halfTurns = Math.round(atDc / Math.PI);
  const isWide = frequencies[run.points[run.points.length - 1]] >= WIDE_BAND * frequencies[run.points[0]];
  const isNear = Math.abs(fold(atDc)) < NEAR_AT_DC;
  const agrees = halfTurns % 2 === 0;
  return { turn: halfTurns * Math.PI, isSure: agrees ? startsClear || isNear : isWide && isNear };
}

/** Where the straight line through the start of a run meets 0 Hz, if the run slopes plainly enough to tell. */
function angleAtDc(frequencies: Float64Array, { points, angles }: Run): number | undefined {
  const highest = WIDE_BAND * frequencies[points[0]];
  let count = 0;
  while (count < points.length && (count < 4 || frequencies[points[count]] <= highest)) count++;
  if (count < 3) return undefined;
  const { atDc, scatter, rise } = lineToDc(
    points.slice(0, count).map((point) => frequencies[point]),
    angles.slice(0, count),
  );
  return rise > 3 * DEGREE && scatter < EXTRAPOLATION ? atDc : undefined;
}
