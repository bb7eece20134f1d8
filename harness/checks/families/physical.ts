import { abs, abs2, sub, type Complex } from '../../rf/complex.js';
import { largestGain } from '../../rf/largest-gain.js';
import { entryAt } from '../../rf/network.js';
import type { Gradient, Spread } from '../../rf/spread.js';
import { around, entriesInUse, highest, isReflection, ranged } from '../entries.js';
import { directed, gradientBySteps, outwards, radiusOf, type Uncertain } from '../gradients.js';
import { sweptQuantity, type Quantity, type Reading, type SParameter, type Swept } from '../quantity.js';
import { ERROR } from './traits.js';

function passivity(observation: Swept): Reading {
  const entries = entriesInUse(observation);
  const ports = entries.filter(isReflection).map(([port]) => port);
  const valueAt = (point: number): number => largestGain(observation.network, point, ports);
  return {
    entries,
    valueAt,
    rangeAt: ranged(observation, (point, radius) => around(valueAt(point), Math.hypot(...entries.map(radius)))),
    ...(observation.spread && uncertainGain(observation, observation.spread, entries, ports)),
  };
}

/** Where the largest singular value has another close beside it, as a matched line's has, an error in any direction raises it. */
function uncertainGain(
  observation: Swept,
  spread: Spread,
  entries: readonly SParameter[],
  ports: readonly number[],
): Uncertain {
  const { network } = observation;
  const gradientsAt = (point: number): Gradient[] => [
    gradientBySteps(network, point, (single) => largestGain(single, 0, ports)),
  ];
  return {
    gradientsAt,
    rangeAt(point) {
      const value = largestGain(network, point, ports);
      const squares = entries.reduce((sum, entry) => sum + abs2(entryAt(network, point, ...entry)), 0);
      const gap = value - Math.sqrt(Math.max(0, squares - value ** 2));
      const any = Math.hypot(...entries.map((entry) => radiusOf(observation, point, entry)!)) / ports.length;
      const mixed = ports.length === 1 ? 0 : any ** 2 / (1 + (Math.max(0, gap) / (2 * any)) ** 4 || 1);
      return around(value, Math.sqrt(spread.along(...gradientsAt(point)) ** 2 + mixed));
    },
  };
}

function asymmetry(observation: Swept, [row, column]: SParameter): Reading {
  const { network } = observation;
  const differenceAt = (point: number): Complex =>
    sub(entryAt(network, point, row, column), entryAt(network, point, column, row));
  const valueAt = (point: number): number => abs(differenceAt(point));
  const entries: SParameter[] = [
    [row, column],
    [column, row],
  ];
  return {
    entries,
    valueAt,
    ...directed(
      observation,
      entries.map((entry, isBack) => [entry, isBack ? -1 : 1]),
      {
        directionAt: (point) => outwards(differenceAt(point)),
        sizeAt: valueAt,
        rangeAt: (point, radius) => around(valueAt(point), radius),
      },
    ),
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
