import { addMatrices, matrixAt, multiplyMatrices, setMatrix, solve, type Matrix } from '../../rf/matrix.js';
import { newNetwork, type Network, type SwitchTerms } from '../../rf/network.js';
import { traceFrom, valueAt } from '../../rf/trace.js';
import { add, div, mul, ONE, sub } from '../../rf/complex.js';
import type { Calibration, DirectionTerms, ErrorModel, TwelveTerms } from '../calibration.js';
import { rawReflection, twelveTerms } from '../terms.js';

export const portsOfModel = (model: ErrorModel): number =>
  model.kind === 'leaky' ? model.ports : model.kind === 'one-port' ? 1 : 2;

/** The raw sweep that a full correction turns into these S-parameters, which are on the calibration's frequencies. */
export function embed(calibration: Calibration, s: Float64Array): Network {
  const { model, frequencies, switchTerms, z0 } = calibration;
  const raw = newNetwork(frequencies, portsOfModel(model), z0);
  if (model.kind === 'one-port') {
    return { ...raw, s: traceFrom(frequencies.length, (point) => rawReflection(model, point, valueAt(s, point))) };
  }
  if (model.kind === 'leaky') {
    embedLeaky(model, s, raw);
    return switchTerms ? { ...raw, s: behind(asTwelveTerms(switchTerms), raw.s) } : raw;
  }
  return { ...raw, s: behind(twelveTerms(calibration)!, s) };
}

function behind({ forward, reverse }: TwelveTerms, s: Float64Array): Float64Array {
  const raw = new Float64Array(s.length);
  drive(forward, s, 0, raw);
  drive(reverse, s, 1, raw);
  return raw;
}

/** One column of a two-port's raw sweep. */
function drive(terms: DirectionTerms, s: Float64Array, port: number, raw: Float64Array): void {
  const [near, back, across, far] = port === 0 ? [0, 1, 2, 3] : [3, 2, 1, 0];
  for (let point = 0, at = 0; at < s.length / 2; point++, at += 4) {
    const load = valueAt(terms.loadMatch, point);
    const passed = div(valueAt(s, at + across), sub(ONE, mul(load, valueAt(s, at + far))));
    const input = add(valueAt(s, at + near), mul(mul(passed, load), valueAt(s, at + back)));
    const leaving = div(passed, sub(ONE, mul(valueAt(terms.sourceMatch, point), input)));
    const reflected = rawReflection(terms, point, input);
    const transmitted = add(valueAt(terms.isolation, point), mul(valueAt(terms.transmissionTracking, point), leaving));
    raw[2 * (at + near)] = reflected.re;
    raw[2 * (at + near) + 1] = reflected.im;
    raw[2 * (at + across)] = transmitted.re;
    raw[2 * (at + across) + 1] = transmitted.im;
  }
}

/** S·(H − L·Sm) = M − K·Sm gives Sm = (K − S·L)⁻¹(M − S·H). */
function embedLeaky(
  { ports, k, l, h, m }: Extract<ErrorModel, { kind: 'leaky' }>,
  s: Float64Array,
  raw: Network,
): void {
  const negated = s.map((value) => -value);
  for (let point = 0; point < raw.frequencies.length; point++) {
    const at = (all: Float64Array): Matrix => matrixAt({ ports, s: all }, point);
    const less = (first: Float64Array, second: Float64Array): Matrix =>
      addMatrices(at(first), multiplyMatrices(at(negated), at(second)));
    setMatrix(raw, point, solve(less(k, l), less(m, h)));
  }
}

/** The idle port's termination is a load match behind an otherwise perfect analyser. */
function asTwelveTerms({ forward, reverse }: SwitchTerms): TwelveTerms {
  const [zero, one] = [new Float64Array(forward.length), traceFrom(forward.length / 2, () => ONE)];
  const perfect = {
    directivity: zero,
    sourceMatch: zero,
    isolation: zero,
    reflectionTracking: one,
    transmissionTracking: one,
  };
  return { forward: { ...perfect, loadMatch: forward }, reverse: { ...perfect, loadMatch: reverse } };
}
