import { abs2, add, conj, mul, scale, ZERO, type Complex } from './complex.js';
import { entryAt, type Network } from './network.js';

/** Leaves the largest singular value high by a part in 1e12 at most. */
const SQUARINGS = 40;

/** The largest singular value among the ports given: the most amplitude that any excitation gets back. */
export function largestGain(network: Network, point: number, ports: readonly number[]): number {
  if (ports.length !== 2) {
    return spectralNorm(ports.map((row) => ports.map((column) => entryAt(network, point, row, column))));
  }
  const a = entryAt(network, point, ports[0], ports[0]);
  const b = entryAt(network, point, ports[0], ports[1]);
  const c = entryAt(network, point, ports[1], ports[0]);
  const d = entryAt(network, point, ports[1], ports[1]);
  const first = abs2(a) + abs2(c);
  const second = abs2(b) + abs2(d);
  const cross = abs2(add(mul(conj(a), b), mul(conj(c), d)));
  return Math.sqrt((first + second) / 2 + Math.sqrt((first - second) ** 2 / 4 + cross));
}

/** Forming A·Aᴴ squares every singular value, so the largest soon makes up the whole Frobenius norm. */
function spectralNorm(matrix: readonly Complex[][], squarings = SQUARINGS): number {
  const size = Math.sqrt(matrix.flat().reduce((sum, value) => sum + abs2(value), 0));
  if (squarings === 0 || matrix.length === 1 || !(size > 0)) return size;
  const product = (a: Complex[], b: Complex[]): Complex =>
    scale(
      a.reduce((sum, value, index) => add(sum, mul(value, conj(b[index]))), ZERO),
      1 / size ** 2,
    );
  const squared = matrix.map((a) => matrix.map((b) => product(a, b)));
  return size * Math.sqrt(spectralNorm(squared, squarings - 1));
}
