import {
  allEntries,
  around,
  formsOf,
  isMeasured,
  magnitudeAt,
  phaseAt,
  phaseSpread,
  ranged,
  wrapped,
} from '../entries.js';
import { sweptQuantity, type Quantity, type Reading, type SParameter, type Swept } from '../quantity.js';

/** A larger step between neighbours, in degrees, may as well be a step the other way round. */
const LARGEST_STEP = 150;

function phase(observation: Swept, entry: SParameter): Reading {
  const { network } = observation;
  const valueAt = (point: number): number => phaseAt(network, point, entry);
  return {
    entries: [entry],
    valueAt,
    rangeAt: ranged(observation, (point, radius) =>
      around(valueAt(point), phaseSpread(magnitudeAt(network, point, entry), radius(entry))),
    ),
    undefinedWhen: 'a value of exactly zero has no phase',
  };
}

/** From the neighbours on both sides, or on one where the other is missing or unsound. */
function groupDelay({ network, trusted }: Swept, entry: SParameter): Reading {
  const { frequencies } = network;
  const phases = frequencies.map((_, point) => phaseAt(network, point, entry));
  const isSound = (point: number): boolean => trusted?.[point] !== 0 && isMeasured(network, point, entry);
  const step = (from: number, to: number): number => {
    const change = wrapped(phases[to] - phases[from]);
    return Math.abs(change) > LARGEST_STEP ? NaN : change;
  };
  return {
    entries: [entry],
    valueAt(point) {
      const before = point > 0 && isSound(point - 1) ? point - 1 : point;
      const after = point + 1 < frequencies.length && isSound(point + 1) ? point + 1 : point;
      return -(step(before, point) + step(point, after)) / (360 * (frequencies[after] - frequencies[before]));
    },
    undefinedWhen: `group delay needs a neighbouring point less than ${LARGEST_STEP} deg away, so sweep more points`,
  };
}

export function phaseQuantities(ports: number): Quantity[] {
  return [
    ...allEntries(ports)
      .map(formsOf)
      .flatMap((form) => [
        { ...form('phase', 'deg', 'phase', phase, 'deg', 'angle'), wraps: true },
        { ...form('group_delay', 's', 'group delay', groupDelay), lacksUncertainty: true },
      ]),
    sweptQuantity(
      {
        name: 'group_delay',
        units: 's',
        description: 'Group delay',
        ports: 2,
        lacksUncertainty: true,
        needsTransmission: true,
      },
      (observation) => groupDelay(observation, [1, 0]),
    ),
  ];
}
