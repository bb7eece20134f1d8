import { abs, sub, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import {
  around,
  definedPaths,
  entriesInUse,
  highest,
  isReflection,
  magnitudeAt,
  phaseAt,
  wrapped,
} from '../entries.js';
import { directed, outwards, radiusOf } from '../gradients.js';
import {
  derivedQuantity,
  sweptQuantity,
  type Quantity,
  type Reading,
  type SParameter,
  type Swept,
  type Traits,
} from '../quantity.js';
import { uncertainPhase } from './phase.js';
import { doubted, ERROR, SIZE } from './traits.js';

type Verified = Swept & { readonly definition: Network };

const UNDEFINED = 'the kit does not define the standard there';

function verifiedQuantity(
  heading: Pick<Quantity, 'name' | 'aliases' | 'units' | 'description'> & Traits,
  read: (observation: Verified) => Reading | string,
): Quantity {
  const quantity = sweptQuantity({ ...ERROR, ...heading, ports: 1 }, (observation) => {
    const { network, definition } = observation;
    if (!definition) return 'only a standard of the kit has a definition to be compared with';
    if (definition.ports !== network.ports || definition.s.length !== network.s.length) {
      return 'the definition has other ports or frequencies than the sweep';
    }
    return read({ ...observation, definition });
  });
  return { ...quantity, needs: 'definition' };
}

/** What the standard is there for: its forward transmission, or else its reflection at each port. */
function mainEntries(observation: Verified): SParameter[] {
  const forward = definedPaths(observation, observation.definition).filter(([row, column]) => row > column);
  return forward.length > 0 ? forward : entriesInUse(observation).filter(isReflection);
}

function phaseError(observation: Verified, entry: SParameter): Reading {
  const { network, definition } = observation;
  const valueAt = (point: number): number =>
    Math.abs(wrapped(phaseAt(network, point, entry) - phaseAt(definition, point, entry)));
  return {
    entries: [entry],
    valueAt,
    ...uncertainPhase(observation, entry, valueAt),
    undefinedWhen: 'the standard or its definition has no phase there',
  };
}

function magnitudeError(observation: Verified, entry: SParameter): Reading {
  const { network, definition } = observation;
  const error = (point: number, change: number): number =>
    20 * Math.log10(Math.max(0, magnitudeAt(network, point, entry) + change) / magnitudeAt(definition, point, entry));
  return {
    entries: [entry],
    valueAt: (point) => Math.abs(error(point, 0)),
    ...directed(observation, [[entry, 1]], {
      directionAt: (point) => outwards(entryAt(network, point, ...entry)),
      sizeAt: (point) => magnitudeAt(network, point, entry),
      rangeAt(point, radius) {
        const [low, high] = [error(point, -radius), error(point, radius)];
        return [Math.max(0, low, -high), Math.max(-low, high)];
      },
    }),
    undefinedWhen: 'the standard or its definition is exactly zero there',
  };
}

function deviation(observation: Verified, entry: SParameter): Reading {
  const { network, definition } = observation;
  const differenceAt = (point: number): Complex =>
    sub(entryAt(network, point, ...entry), entryAt(definition, point, ...entry));
  const valueAt = (point: number): number => abs(differenceAt(point));
  return {
    entries: [entry],
    valueAt,
    ...directed(observation, [[entry, 1]], {
      directionAt: (point) => outwards(differenceAt(point)),
      sizeAt: valueAt,
      rangeAt: (point, radius) => around(valueAt(point), radius),
    }),
    undefinedWhen: UNDEFINED,
  };
}

/** A one-port standard says nothing about what passes between the ports. */
function definedEntries(observation: Verified): SParameter[] {
  return [...entriesInUse(observation).filter(isReflection), ...definedPaths(observation, observation.definition)];
}

function normalisedError(observation: Verified): Reading | string {
  const { certified, spread } = observation;
  if (!certified) return 'the kit gives the standard no certified uncertainty';
  return highest(
    definedEntries(observation).map((entry): Reading => {
      const distance = deviation(observation, entry);
      const allowed = (point: number): number =>
        Math.hypot(certified[point], spread?.missing ? 0 : (radiusOf(observation, point, entry) ?? 0));
      return {
        entries: [entry],
        valueAt: (point) => (Number.isFinite(allowed(point)) ? distance.valueAt(point) / allowed(point) : NaN),
        undefinedWhen: 'the certificate or the residuals give no uncertainty there',
      };
    }),
  );
}

export function verificationQuantities(): Quantity[] {
  return [
    verifiedQuantity(
      { name: 'phase_error', units: 'deg', description: 'Phase error', range: [0, 180] },
      (observation) => highest(mainEntries(observation).map((entry) => phaseError(observation, entry))),
    ),
    verifiedQuantity({ name: 'magnitude_error', units: 'dB', description: 'Magnitude error' }, (observation) =>
      highest(mainEntries(observation).map((entry) => magnitudeError(observation, entry))),
    ),
    verifiedQuantity({ name: 'deviation', units: '', description: 'Distance from the definition' }, (observation) =>
      highest(definedEntries(observation).map((entry) => deviation(observation, entry))),
    ),
    verifiedQuantity(
      {
        name: 'normalised_error',
        aliases: ['normalized_error'],
        units: '',
        description: 'Normalised error',
        needsCertificate: true,
        lacksUncertainty: true,
      },
      normalisedError,
    ),
    derivedQuantity({
      name: 'bound',
      units: '',
      description: 'Bound on the difference, for any passive device',
      ...SIZE,
      slipIn: ({ value }) =>
        value >= 1
          ? doubted('accepts calibrations that have nothing in common', 'It is linear: 0.05 is typical.')
          : undefined,
    }),
    derivedQuantity({
      name: 'device_bound',
      units: '',
      description: 'Bound on the difference, for the stated device',
      ...SIZE,
    }),
  ];
}
