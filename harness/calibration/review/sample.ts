import { pickPoints } from '../../rf/select.js';
import { pickFromArrays } from '../arrays.js';
import type { Calibration, CalibrationRequest } from '../calibration.js';

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
/** The share of the frequencies that counts. Real benches have a few bad points, often at the ends of the band. */
const KEPT = 0.85;

/** So many of the values, unevenly spaced, since on an even grid a line of one length can pass for one of another. */
export function thin<Value>(values: readonly Value[], count: number): Value[] {
  if (values.length <= count) return [...values];
  const indexAt = (step: number): number =>
    Math.floor(((step + (((step + 1) * GOLDEN_RATIO) % 1)) * values.length) / count);
  return Array.from({ length: count }, (_, step) => values[indexAt(step)]);
}

/** The root of the mean of some squares, without the largest. One that is above 1, or no number, counts as 1. */
export function typical(squares: ArrayLike<number>): number {
  const sorted = Float64Array.from(squares, (square) => (square < 1 ? square : 1)).sort();
  const kept = sorted.subarray(0, Math.round(KEPT * sorted.length));
  return Math.sqrt(kept.reduce((sum, square) => sum + square, 0) / kept.length);
}

export function median(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** A few of the trusted points, by their indices. */
export function samplePoints(trusted: Uint8Array, count: number): number[] {
  const points: number[] = [];
  for (let point = 0; point < trusted.length; point++) if (trusted[point]) points.push(point);
  return thin(points, count);
}

export function requestAt(request: CalibrationRequest, points: readonly number[]): CalibrationRequest {
  const { measured, switchTerms } = request;
  return {
    ...request,
    measured: measured.map(({ connection, raw }) => ({ connection, raw: pickPoints(raw, points) })),
    switchTerms: switchTerms && pickFromArrays(switchTerms, switchTerms.frequencies.length, points),
  };
}

/** At points that are all trusted. */
export function calibrationAt({ trusted, ...terms }: Calibration, points: readonly number[]): Calibration {
  return { ...pickFromArrays(terms, trusted.length, points), trusted: new Uint8Array(points.length).fill(1) };
}

/** Whether a sweep is wide enough that a chance agreement at one frequency does not hold throughout. */
export const isWide = (frequencies: Float64Array): boolean =>
  frequencies.length >= 5 && frequencies[frequencies.length - 1] >= 1.5 * frequencies[0];
