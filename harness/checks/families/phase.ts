import { scale } from '../../rf/complex.js';
import { entryAt } from '../../rf/network.js';
import type { Gradient } from '../../rf/spread.js';
import { allEntries, around, formsOf, isMeasured, magnitudeAt, phaseAt, phaseSpread, wrapped } from '../entries.js';
import { directed, gradientOf, linear, perRadian, sideways, type Uncertain } from '../gradients.js';
import { sweptQuantity, type Quantity, type Reading, type SParameter, type Swept } from '../quantity.js';

/** A larger step between neighbours, in degrees, may as well be a step the other way round. */
const LARGEST_STEP = 150;

/** For a quantity in degrees that follows an entry's phase. */
export function uncertainPhase(observation: Swept, entry: SParameter, valueAt: Reading['valueAt']): Uncertain {
  const { network } = observation;
  const sizeAt = (point: number): number => magnitudeAt(network, point, entry);
  return directed(observation, [[entry, 1]], {
    directionAt: (point) => sideways(entryAt(network, point, ...entry)),
    sizeAt,
    rangeAt: (point, radius) => around(valueAt(point), phaseSpread(sizeAt(point), radius)),
  });
}

function phase(observation: Swept, entry: SParameter): Reading {
  const { network } = observation;
  const valueAt = (point: number): number => phaseAt(network, point, entry);
  return {
    entries: [entry],
    valueAt,
    ...uncertainPhase(observation, entry, valueAt),
    undefinedWhen: 'a value of exactly zero has no phase',
  };
}

/** From the neighbours on both sides, or on one where the other is missing or unsound. */
function groupDelay({ network, trusted, spread }: Swept, entry: SParameter): Reading {
  const { frequencies } = network;
  const phases = frequencies.map((_, point) => phaseAt(network, point, entry));
  const isSound = (point: number): boolean => trusted?.[point] !== 0 && isMeasured(network, point, entry);
  const step = (from: number, to: number): number => {
    const change = wrapped(phases[to] - phases[from]);
    return Math.abs(change) > LARGEST_STEP ? NaN : change;
  };
  const beforeOf = (point: number): number => (point > 0 && isSound(point - 1) ? point - 1 : point);
  const afterOf = (point: number): number => (point + 1 < frequencies.length && isSound(point + 1) ? point + 1 : point);
  const valueAt = (point: number): number => {
    const [before, after] = [beforeOf(point), afterOf(point)];
    return -(step(before, point) + step(point, after)) / (360 * (frequencies[after] - frequencies[before]));
  };
  const gradientsAt = (point: number): Gradient[] => {
    const [before, after] = [beforeOf(point), afterOf(point)];
    const seconds = 1 / (2 * Math.PI * (frequencies[after] - frequencies[before]));
    return [before, after].map((end, isAfter) =>
      gradientOf(network, end, [[entry, isAfter ? -1 : 1]], scale(perRadian(entryAt(network, end, ...entry)), seconds)),
    );
  };
  return {
    entries: [entry],
    valueAt,
    ...(spread && linear(spread, valueAt, gradientsAt)),
    undefinedWhen: `group delay needs a neighbouring point less than ${LARGEST_STEP} deg away, so sweep more points`,
  };
}

export function phaseQuantities(ports: number): Quantity[] {
  return [
    ...allEntries(ports)
      .map(formsOf)
      .flatMap((form) => [
        { ...form('phase', 'deg', 'phase', phase, 'deg', 'angle'), wraps: true },
        { ...form('group_delay', 's', 'group delay', groupDelay), needsBudget: true, needsNeighbours: true },
      ]),
    sweptQuantity(
      {
        name: 'group_delay',
        units: 's',
        description: 'Group delay',
        ports: 2,
        needsNeighbours: true,
        needsBudget: true,
        needsTransmission: true,
      },
      (observation) => groupDelay(observation, [1, 0]),
    ),
  ];
}
