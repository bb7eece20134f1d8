// How a corrected sweep follows the error terms and a move of the plane. Both are analytic functions, so one small
// real step gives each complex derivative, through the very code that corrects.
import { mapArrays } from '../arrays.js';
import type { Calibration, ErrorModel } from '../calibration.js';
import { needsReverseSweep } from '../catalogue.js';
import { correct } from '../correct.js';
import { atKitPlane } from '../planes/move.js';
import { embed, portsOfModel } from './embed.js';

/** Far below any tracking that can be corrected, and far above rounding. */
const STEP = 1e-9;

/** One array for each complex cause, laid out as `Network.s` is. */
export type Slopes = readonly Float64Array[];

/** The inverse of `embed`. A one-path calibration is twelve terms like any others, once the device has been turned. */
function bare(calibration: Calibration): Calibration {
  const { method } = calibration;
  return { ...calibration, rawZ0: undefined, method: needsReverseSweep(method) ? 'solt' : method };
}

export function arraysOf(model: ErrorModel): Float64Array[] {
  const arrays: Float64Array[] = [];
  mapArrays(model, (values) => (arrays.push(values), values));
  return arrays;
}

/** How many complex error terms there are at a frequency. The propagation constant counts as the last. */
export function termCount({ model, frequencies }: Calibration): number {
  return arraysOf(model).reduce((sum, { length }) => sum + length / (2 * frequencies.length), 1);
}

/** A calibration's corrections, with each error term in turn a little off. */
export class Correction {
  readonly ports: number;
  private readonly moved: Calibration;
  private readonly solved: Calibration;
  private readonly nudged: Calibration[];

  constructor(calibration: Calibration) {
    this.ports = portsOfModel(calibration.model);
    this.moved = bare(calibration);
    const solved = (this.solved = atKitPlane(this.moved));
    const points = solved.frequencies.length;
    this.nudged = arraysOf(solved.model).flatMap(({ length }, array) =>
      Array.from({ length: length / (2 * points) }, (_, place) => {
        let seen = 0;
        const change = (values: Float64Array): Float64Array =>
          seen++ === array ? nudge(values, 2 * place, length / points, STEP) : values;
        return { ...solved, model: mapArrays(solved.model, change) };
      }),
    );
  }

  /** What a sweep at the calibration's own plane is at the kit's. */
  toKitPlane(s: Float64Array): Float64Array {
    return this.moved === this.solved ? s : correct(this.solved, embed(this.moved, s)).s;
  }

  /** Of a sweep at the kit's plane, by each error term. */
  byTerms(s: Float64Array): Slopes {
    const raw = embed(this.solved, s);
    const unchanged = correct(this.solved, raw).s;
    return this.nudged.map((calibration) => slopeOf(correct(calibration, raw).s, unchanged, STEP));
  }

  /** Of a sweep at the moved plane, by each of its entries at the kit's. Undefined if the plane was not moved. */
  byMove(s: Float64Array): Slopes | undefined {
    if (this.moved === this.solved) return undefined;
    const moved = (values: Float64Array): Float64Array => correct(this.moved, embed(this.solved, values)).s;
    const [unchanged, entries] = [moved(s), this.ports ** 2];
    return Array.from({ length: entries }, (_, entry) =>
      slopeOf(moved(nudge(s, 2 * entry, 2 * entries, STEP)), unchanged, STEP),
    );
  }
}

/** A copy with `step` added to one coordinate of every point. */
export function nudge(values: Float64Array, coordinate: number, width: number, step: number): Float64Array {
  const nudged = values.slice();
  for (let at = coordinate; at < nudged.length; at += width) nudged[at] += step;
  return nudged;
}

function slopeOf(changed: Float64Array, unchanged: Float64Array, step: number): Float64Array {
  for (let at = 0; at < changed.length; at++) changed[at] = (changed[at] - unchanged[at]) / step;
  return changed;
}

/**
 * The chain rule. A gradient holds a real quantity's derivatives by the real and imaginary part of each complex value.
 * This turns one over a sweep's entries into one over their causes.
 */
export function pullBack(gradient: Float64Array, slopes: Slopes, point: number, causes: Float64Array): void {
  const first = point * gradient.length;
  causes.fill(0);
  for (let at = 0; at < gradient.length; at += 2) {
    const [re, im] = [gradient[at], gradient[at + 1]];
    if (re === 0 && im === 0) continue;
    for (let cause = 0; cause < slopes.length; cause++) {
      const slope = slopes[cause];
      causes[2 * cause] += re * slope[first + at] + im * slope[first + at + 1];
      causes[2 * cause + 1] += im * slope[first + at] - re * slope[first + at + 1];
    }
  }
}
