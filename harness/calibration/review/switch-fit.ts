// Three reciprocal two-ports fix the switch terms, and a fourth tests them. Each raw ratio r = S21/S12 is
// c − c·Γr·S11 + Γf·r·S22, which is linear in three unknowns.
import { abs2, add, conj, div, mul, neg, scale, sub, ZERO, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';

export interface SwitchFit {
  readonly forward: Complex;
  readonly reverse: Complex;
  /** The square of the usual relative difference that is left between two standards' ratios. */
  readonly square: number;
}

export const ratioOf = (raw: Network, point: number): Complex =>
  div(entryAt(raw, point, 1, 0), entryAt(raw, point, 0, 1));

const meanOf = (values: readonly Complex[]): Complex => scale(values.reduce(add), 1 / values.length);

export const sumOfSquares = (values: readonly Complex[]): number => values.reduce((sum, value) => sum + abs2(value), 0);

export function centred(values: readonly Complex[]): Complex[] {
  const mean = meanOf(values);
  return values.map((value) => sub(value, mean));
}

/** The square of the usual relative difference between two of these ratios. */
export const spreadOf = (ratios: readonly Complex[]): number =>
  (2 * sumOfSquares(centred(ratios))) / (ratios.length - 1) / abs2(meanOf(ratios));

/** The multiple of `direction` that is nearest to the values. */
function along(values: readonly Complex[], direction: readonly Complex[]): Complex {
  const product = values.reduce((sum, value, k) => add(sum, mul(value, conj(direction[k]))), ZERO);
  return scale(product, 1 / (sumOfSquares(direction) || 1));
}

const less = (values: readonly Complex[], factor: Complex, direction: readonly Complex[]): Complex[] =>
  values.map((value, k) => sub(value, mul(factor, direction[k])));

/** By least squares, at one point. */
export function fitSwitchTerms(sweeps: readonly Network[], point: number): SwitchFit {
  const ratios = sweeps.map((raw) => ratioOf(raw, point));
  const first = sweeps.map((raw) => entryAt(raw, point, 0, 0));
  const second = sweeps.map((raw, k) => mul(ratios[k], entryAt(raw, point, 1, 1)));
  const [x, y] = [centred(first), centred(second)];
  const forward = along(centred(ratios), less(y, along(y, x), x));
  const rest = less(ratios, forward, second);
  const slope = along(centred(rest), x);
  const constants = less(rest, slope, first);
  const square = (spreadOf(constants) * (sweeps.length - 1)) / (sweeps.length - 3);
  return { forward, reverse: neg(div(slope, meanOf(constants))), square };
}
