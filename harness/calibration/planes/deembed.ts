// The two ways to take a fixture off a measurement, after Orozco's thesis (2012), chapter 3.
import { InputError } from '../../base/errors.js';
import { div, exp, mul, neg, ONE, scale, ZERO } from '../../rf/complex.js';
import { requireSameGrid } from '../../rf/grid.js';
import { divideMatrices, matrixAt, setMatrix } from '../../rf/matrix.js';
import { networkFrom, type Network } from '../../rf/network.js';
import { renormalise, type Impedance } from '../../rf/renormalise.js';
import { valueAt, type Trace } from '../../rf/trace.js';
import { cascadeOf, determinant, diagonal, IDENTITY, inverse, m12, m21, m22 } from '../../rf/two-port.js';
import { matricesFrom, matrix2, matrix2At, product, scaledCascade, type Matrix2 } from '../../rf/two-port.js';
import type { GivenHalves } from '../calibration.js';
import { facingInwards, halfAt, wavesInside, whyNoHalf } from './halves.js';

export interface ThruFixture {
  readonly left: Network;
  /** The whole fixture, measured with the reference line in place of the device. */
  readonly thru: Network;
  /** In metres: the reference line, and the lead on each side of the device. Without it, neither has a length. */
  readonly line?: { readonly propagation: Trace; readonly thru: number; readonly lead: number };
}

const impedanceOf = ({ z0, z0ByPoint }: Network, port: number): Impedance => (z0ByPoint ?? z0)[port];

/** The classic method: both halves are known. It works on waves, so the device need not transmit. */
export function deembed(measured: Network, fixture: GivenHalves): Network {
  const { frequencies, ports } = measured;
  const present = measured.z0.map((_, port) => port);
  const problems = [fixture.left, fixture.right].flatMap(
    (half, port) => (half && whyNoHalf(port, present, false)) ?? [],
  );
  if (problems.length > 0) throw new InputError(problems);
  const halves = facingInwards(fixture, frequencies, (port) => impedanceOf(measured, port));
  const incident = networkFrom(frequencies, ports, (_, row, column) => (row === column ? ONE : ZERO));
  const [leaving, entering] = wavesInside(halves, measured, incident);
  frequencies.forEach((_, point) =>
    setMatrix(leaving, point, divideMatrices(matrixAt(leaving, point), matrixAt(entering, point))),
  );
  return withEntries(measured, leaving.s);
}

/**
 * The straightforward method: the measured thru stands in for the right half, and the left one need be known only up
 * to a factor. With T₁ the thru and T₂ the measurement, lead · device · lead = A⁻¹·T₂·T₁⁻¹·A·(reference line).
 */
export function deembedByThru(measured: Network, { left, thru, line }: ThruFixture): Network {
  const { frequencies } = measured;
  if (measured.ports !== 2 || thru.ports !== 2) {
    throw new InputError({ cause: 'De-embedding by a thru is for two-ports.', remedy: 'Give two two-port sweeps.' });
  }
  requireSameGrid({ frequencies, name: 'the device' }, { ...thru, name: 'the thru' });
  const halves = facingInwards({ left }, frequencies, (port) => impedanceOf(measured, port));
  const empty = renormalise(thru, measured.z0ByPoint ?? measured.z0);
  const s = matricesFrom(frequencies.length, (point) => {
    const along = (length = 0): Matrix2 => {
      const exponent = line && scale(valueAt(line.propagation, point), length);
      return exponent ? diagonal(exp(neg(exponent)), exp(exponent)) : IDENTITY;
    };
    const [reading, reference] = [matrix2At(measured.s, point), cascadeOf(matrix2At(empty.s, point))];
    const [box, unlead] = [scaledCascade(halfAt(halves, 0, point)), inverse(along(line?.lead))];
    const chain = [unlead, inverse(box), scaledCascade(reading), inverse(reference), box, along(line?.thru), unlead];
    // The device's cascade matrix times the measured S21, which keeps it finite where nothing is transmitted.
    const device = chain.reduce(product);
    const last = m22(device);
    const s12 = div(m12(reading), mul(determinant(reference), last));
    return matrix2(div(m12(device), last), s12, div(m21(reading), last), neg(div(m21(device), last)));
  });
  return withEntries(measured, s);
}

/** The noise parameters were the whole fixture's, so they are left behind. */
function withEntries({ frequencies, ports, z0, z0ByPoint, waves }: Network, s: Float64Array): Network {
  return { frequencies, ports, s, z0, ...(z0ByPoint && { z0ByPoint }), ...(waves && { waves }) };
}
