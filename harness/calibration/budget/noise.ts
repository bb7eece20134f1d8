// What changes from one point to the next is noise, and what does not is crosstalk or drift.
import { abs2, add, div, isFiniteComplex, log, scale, sub, type Complex } from '../../rf/complex.js';
import { valueAt } from '../../rf/trace.js';
import type { Evidence, Insertion } from './budget.js';
import { portsOfModel } from './embed.js';
import { windowMeans, windowsOf } from './windows.js';

/** Noise needs more points than a contact's scatter does, and its level changes slowly. */
const LEAST_NEIGHBOURS = 8;
/** A value below this was never measured, or is one that the calibration forces to zero. */
const NOTHING = 1e-24;

/** The variances of each real coordinate of a transmission. NaN where no pair of one-ports was measured. */
export interface Leakage {
  readonly noise: Float64Array;
  readonly crosstalk: Float64Array;
}

/** From what passes between standards that transmit nothing. */
export function leakageOf(evidence: Evidence): Leakage {
  const { calibration, solvedFrom, verified } = evidence;
  // A leaky calibration has fitted its terms to its own pairs.
  const pairs = [...(calibration.model.kind === 'leaky' ? [] : solvedFrom), ...verified].filter(({ standards }) =>
    standards.every(({ transmits }) => !transmits),
  );
  const traces = pairs.flatMap((insertion) => {
    const used = insertion.standards.flatMap(({ ports }) => ports);
    return used.flatMap((row) =>
      used.flatMap((column) => (row === column ? [] : entryOf(evidence, insertion, row, column))),
    );
  });
  const { rough, whole } = powersOf(evidence, traces);
  return { noise: rough.map((power) => power / 2), crosstalk: whole.map((power, point) => (power - rough[point]) / 2) };
}

/** The share of the lines' non-reciprocity that is smooth over frequency. Without lines, none is taken to be. */
export function driftShareOf(evidence: Evidence): Float64Array {
  const traces = [...evidence.solvedFrom, ...evidence.verified].flatMap((insertion) =>
    insertion.standards.flatMap(({ role, ports: [near, far] }) => {
      if (role !== 'line') return [];
      const [there, back] = [entryOf(evidence, insertion, far, near), entryOf(evidence, insertion, near, far)];
      return [(point: number): Complex => log(div(there(point), back(point)))];
    }),
  );
  const { rough, whole } = powersOf(evidence, traces);
  return whole.map((power, point) => 1 - rough[point] / power || 0);
}

type Values = (point: number) => Complex;

function entryOf({ calibration }: Evidence, { s }: Insertion, row: number, column: number): Values {
  const ports = portsOfModel(calibration.model);
  return (point) => valueAt(s, (point * ports + row) * ports + column);
}

/** The mean square of some traces around each frequency, and the part of it that their second differences show. */
function powersOf({ calibration }: Evidence, traces: readonly Values[]): Record<'rough' | 'whole', Float64Array> {
  const { frequencies, trusted } = calibration;
  const windows = windowsOf(frequencies, LEAST_NEIGHBOURS);
  const meanOf = (powerOf: (trace: Values, point: number) => number): Float64Array => {
    const means = frequencies.map((_, point) => {
      const powers = traces.map((trace) => powerOf(trace, point)).filter((power) => power > NOTHING);
      return powers.reduce((sum, power) => sum + power, 0) / powers.length;
    });
    return windowMeans(means, windows);
  };
  const whole = meanOf((trace, point) => (trusted[point] && isFiniteComplex(trace(point)) ? abs2(trace(point)) : NaN));
  const rough = meanOf((trace, point) =>
    trusted[point - 1] && trusted[point] && trusted[point + 1]
      ? abs2(sub(add(trace(point - 1), trace(point + 1)), scale(trace(point), 2))) / 6
      : NaN,
  );
  return { whole, rough: rough.map((power, point) => (power < whole[point] ? power : whole[point])) };
}
