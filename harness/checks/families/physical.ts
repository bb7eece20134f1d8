import { abs, abs2, add, conj, mul, scale, sub, ZERO, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import { around, entriesInUse, highest, isReflection, ranged } from '../entries.js';
import { sweptQuantity, type Quantity, type Reading, type SParameter, type Swept } from '../quantity.js';
import { ERROR } from './traits.js';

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

function passivity(observation: Swept): Reading {
  const entries = entriesInUse(observation);
  const ports = entries.filter(isReflection).map(([port]) => port);
  const valueAt = (point: number): number => largestGain(observation.network, point, ports);
  return {
    entries,
    valueAt,
    rangeAt: ranged(observation, (point, radius) => around(valueAt(point), Math.hypot(...entries.map(radius)))),
  };
}

function asymmetry(observation: Swept, [row, column]: SParameter): Reading {
  const { network } = observation;
  const valueAt = (point: number): number =>
    abs(sub(entryAt(network, point, row, column), entryAt(network, point, column, row)));
  const entries: SParameter[] = [
    [row, column],
    [column, row],
  ];
  return {
    entries,
    valueAt,
    rangeAt: ranged(observation, (point, radius) => around(valueAt(point), radius(entries[0]) + radius(entries[1]))),
  };
}

function reciprocity(observation: Swept): Reading | string {
  const pairs = entriesInUse(observation).filter(([row, column]) => row > column);
  if (pairs.length === 0) return 'the standard is on one port only';
  return highest(pairs.map((entry) => asymmetry(observation, entry)));
}

export function physicalQuantities(): Quantity[] {
  return [
    sweptQuantity(
      { name: 'passivity', units: '', description: 'Largest singular value', ports: 1, ...ERROR },
      passivity,
    ),
    sweptQuantity(
      { name: 'reciprocity', units: '', description: 'Reciprocity error', ports: 2, ...ERROR },
      reciprocity,
    ),
  ];
}
