// Cuts a symmetric fixture at its middle, in the time domain.
import { abs, arg, conj, mul, sub } from '../../rf/complex.js';
import { interpolateTrace } from '../../rf/interpolate.js';
import { pickTrace } from '../../rf/select.js';
import { earlyEchoes } from '../../rf/time/early-echoes.js';
import { valuesOf } from '../../rf/time/fourier.js';
import { valueAt, type Trace } from '../../rf/trace.js';
import type { Sweeps } from './sweeps.js';

const FEWEST_POINTS = 21;
/** Points for each turn of the thru's phase: fewer let the far launch's echo alias, and more add nothing. */
const [FEWEST_IN_TURN, MOST_IN_TURN] = [8, 16];
const AMPLE_POINTS = 1001;
/** Turns of the thru's phase over the band. With fewer, the two launches' echoes run together. */
const FEWEST_TURNS = 1.5;
/** A sweep reaches 0 Hz if the thru turns by no more than this below its start. */
const TURNS_TO_DC = 0.25;
/** In 1/bandwidth, on each side of the middle. A slow gate averages the line's noise and unevenness. */
const CLOSING = 4;
/** How much a half's reflection may change when the cut is moved. */
const MOST_CHANGE = 0.02;

export interface Bisection {
  /** What each port's own half reflects, with a matched line behind it. */
  readonly reflections: readonly Trace[];
  /** The reflection of that line's impedance, as a TDR reads it. It needs a sweep that reaches 0 Hz. */
  readonly step?: number;
  /** The gate spreads an error at one frequency this far to each side, in hertz. */
  readonly smear: number;
}

/** `usable` marks the points at which the thru has a value. Undefined if the thru cannot be cut at all. */
export function bisect(sweeps: Sweeps, reflections: Trace[], passed: Trace, usable: Uint8Array): Bisection | undefined {
  const { frequencies, trust } = sweeps;
  const points = [...usable.keys()].filter((point) => usable[point] && frequencies[point] !== frequencies[point - 1]);
  const known = Float64Array.from(points, (point) => frequencies[point]);
  const [start, stop] = [known[0], known[known.length - 1]];
  const delay = delayOf(known, pickTrace(passed, points));
  const turns = delay * (stop - start);
  if (points.length < FEWEST_POINTS || !(turns > 0)) return undefined;
  const isSparse = known.some((frequency, point) => (frequency - known[point - 1]) * delay > 1 / FEWEST_IN_TURN);
  trust.doubtWhere(() => isSparse, "the sweep's steps are too large for a thru this long");
  trust.doubtWhere(() => turns < FEWEST_TURNS, 'the thru is too short to tell its halves apart; sweep a wider band');

  const count = Math.min(points.length, Math.max(AMPLE_POINTS, Math.ceil(MOST_IN_TURN * turns)));
  const band = { start, step: (stop - start) / (count - 1), count };
  const [even, wanted] = [valuesOf(band), frequencies.map((f) => Math.min(stop, Math.max(start, f)))];
  const lowPass = start * delay <= TURNS_TO_DC && start < stop / 4;
  const closing = Math.min(CLOSING / (stop - start), delay / 2);
  const halves = reflections.map((reflection) => {
    const until = earlyEchoes(band, interpolateTrace(pickTrace(reflection, points), known, even), lowPass);
    // The thru's delay is also the round trip to its middle.
    const cuts = [0, -1 / 4, 1 / 4].map((nudge) => until(delay + nudge * closing, closing));
    const [cut, early, late] = cuts.map(({ trace }) => interpolateTrace(trace, even, wanted));
    trust.doubtWhere(
      (point) => !(abs(sub(valueAt(early, point), valueAt(late, point))) < MOST_CHANGE),
      'an echo comes from near the middle of the thru, which must be a uniform line',
    );
    return { cut, atDc: cuts[0].atDc };
  });
  return {
    reflections: halves.map(({ cut }) => cut),
    smear: 1 / (2 * delay),
    ...(lowPass && { step: (halves[0].atDc + halves[1].atDc) / 2 }),
  };
}

/** The mean group delay, which needs less than half a turn between points. */
function delayOf(frequencies: Float64Array, passed: Trace): number {
  let phase = 0;
  for (let point = 1; point < frequencies.length; point++) {
    phase += arg(mul(valueAt(passed, point - 1), conj(valueAt(passed, point))));
  }
  return phase / (2 * Math.PI * (frequencies[frequencies.length - 1] - frequencies[0]));
}
