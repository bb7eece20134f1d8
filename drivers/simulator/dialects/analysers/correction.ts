// The calibrations inside an analyser: its own at the cable ends, or twelve terms that were loaded into it.
import { add, div, mul, ONE, polar, sub, ZERO, type Complex } from '../../../../harness/rf/complex.js';
import { entryAt, networkFrom, type Network } from '../../../../harness/rf/network.js';
import { traceFrom, valueAt, type Trace } from '../../../../harness/rf/trace.js';
import type { Readings } from '../../physics/forward-model.js';
import { inverse, matrixOf, minus, plus, times, type Matrix } from '../../physics/scattering.js';
import type { TestSet } from '../../physics/test-set.js';

export type Term =
  'directivity' | 'sourceMatch' | 'reflectionTracking' | 'loadMatch' | 'transmissionTracking' | 'isolation';

/** For each driving port, from 0. A term that was not loaded is ideal. */
export type LoadedTerms = readonly Map<Term, Trace>[];

export const idealTerm = (term: Term): Complex => (term.endsWith('Tracking') ? ONE : ZERO);

const matrixAt = (network: Network, point: number): Matrix =>
  matrixOf(network.ports, (row, column) => entryAt(network, point, row, column));

function corrected({ a }: Readings, correct: (point: number) => Matrix): Network {
  const matrices = Array.from(a.frequencies, (_, point) => correct(point));
  return networkFrom(a.frequencies, a.ports, (point, row, column) => matrices[point][row][column]);
}

/** A perfect calibration at the cable ends: it takes the waves back through the test set. */
export function correctToCableEnds(readings: Readings, testSet: TestSet): Network {
  return corrected(readings, (point) => {
    const { outside, inwards, outwards, inside } = testSet.network(readings.a.ports, readings.a.frequencies[point]);
    const [a, b] = [matrixAt(readings.a, point), matrixAt(readings.b, point)];
    const leaving = times(inverse(outwards), minus(b, times(outside, a)));
    return times(leaving, inverse(plus(times(inwards, a), times(inside, leaving))));
  });
}

/** What a factory's correction does to S-parameters, as far as a calibration outside the analyser can tell. */
export function withoutSwitchTerms(readings: Readings): Network {
  return corrected(readings, (point) => times(matrixAt(readings.b, point), inverse(matrixAt(readings.a, point))));
}

/** Each de-embedding or extension that is on takes this much delay away, in seconds. */
const SHIFT = 100e-12;

export function shifted(trace: Trace, frequencies: Float64Array, count: number): Trace {
  if (count === 0) return trace;
  return traceFrom(trace.length / 2, (point) =>
    mul(valueAt(trace, point), polar(1, 2 * Math.PI * frequencies[point] * SHIFT * count)),
  );
}

export function correctWithTerms(readings: Readings, terms: LoadedTerms): Network {
  return corrected(readings, (point) => {
    const term = (name: Term, source: number): Complex => {
      const trace = terms[source]?.get(name);
      return trace ? valueAt(trace, point) : idealTerm(name);
    };
    const leaving = matrixOf(readings.a.ports, (row, source) => {
      const raw = div(entryAt(readings.b, point, row, source), entryAt(readings.a, point, source, source));
      const [offset, tracking]: Term[] =
        row === source ? ['directivity', 'reflectionTracking'] : ['isolation', 'transmissionTracking'];
      return div(sub(raw, term(offset, source)), term(tracking, source));
    });
    const arriving = matrixOf(readings.a.ports, (row, source) =>
      row === source
        ? add(ONE, mul(term('sourceMatch', source), leaving[row][source]))
        : mul(term('loadMatch', source), leaving[row][source]),
    );
    return times(leaving, inverse(arriving));
  });
}
