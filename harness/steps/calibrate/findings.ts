// What a solved calibration says of the fixture, as the values that its checks judge.
import type { Calibration, CalibrationRequest } from '../../calibration/calibration.js';
import { correct, onFrequencies } from '../../calibration/correct.js';
import { effectivePermittivity } from '../../calibration/describe.js';
import {
  asymmetryOf,
  delayOf,
  insertionLossOf,
  lossOf,
  returnLossOf,
} from '../../calibration/planes/launch-figures.js';
import { atKitPlane } from '../../calibration/planes/move.js';
import { verifiedDefinition } from '../../calibration/quality/uncertainty.js';
import type { Derived } from '../../checks/check.js';
import type { LaunchFigure } from '../../checks/families/fixture.js';
import { describeConnection } from '../../kit/connection.js';
import { arg, div, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import { valueAt } from '../../rf/trace.js';
import { isBlocking, isReflect, launchPorts } from './offered.js';

const DB_PER_NEPER = 20 / Math.LN10;

export interface Solved {
  readonly calibration: Calibration;
  readonly request: CalibrationRequest;
  readonly firstTier?: Calibration;
  /** By the port, from 0. */
  readonly launches: ReadonlyMap<number, Network>;
}

/** One of the things that a check is held against: a launch, a reflect, or the fixture as a whole. */
export interface Finding extends Derived {
  /** Such as "the launch at port 2". Absent for the whole fixture. */
  readonly of?: string;
  /** From 0. */
  readonly port?: number;
}

const OF_A_LAUNCH: Record<LaunchFigure, (launch: Network, trusted: Uint8Array) => Float64Array> = {
  return_loss: returnLossOf,
  insertion_loss: insertionLossOf,
  flatness: insertionLossOf,
  delay: delayOf,
};

const FINDERS: Readonly<Record<string, (solved: Solved) => Finding[]>> = {
  'launch.asymmetry': ({ launches, calibration: { frequencies } }) =>
    launches.size === 2 ? [{ frequencies, values: asymmetryOf(launches.get(0)!, launches.get(1)!) }] : [],
  crosstalk,
  eps_eff: (solved) => ofLines(solved, effectivePermittivity),
  line_loss: (solved) => ofLines(solved, ({ re }) => re * DB_PER_NEPER),
  'reflect.loss': (solved) => ofReflects(solved, lossOf),
  'reflect.phase_error': (solved) =>
    ofReflects(solved, (found, defined) => Math.abs((arg(div(found, defined)) * 180) / Math.PI)),
  'match.inductance': ({ calibration: { byProducts } }) =>
    byProducts.matchInductance ? [{ values: Float64Array.of(byProducts.matchInductance.value) }] : [],
};

/** Empty if the calibration did not give the quantity. */
export function findingsOf(quantity: string, solved: Solved): Finding[] {
  if (quantity in FINDERS) return FINDERS[quantity](solved);
  const { frequencies, trusted } = solved.calibration;
  const ports = launchPorts(quantity);
  if (!ports.every((port) => solved.launches.has(port))) return [];
  const valuesOf = OF_A_LAUNCH[quantity.split('.')[1] as LaunchFigure];
  return ports.map((port) => ({
    of: `the launch at port ${port + 1}`,
    port,
    frequencies,
    values: valuesOf(solved.launches.get(port)!, trusted),
  }));
}

function ofLines({ calibration }: Solved, valueOf: (gamma: Complex, frequency: number) => number): Finding[] {
  const { frequencies, byProducts } = calibration;
  const { propagation } = byProducts;
  if (!propagation) return [];
  return [{ frequencies, values: frequencies.map((at, point) => valueOf(valueAt(propagation, point), at)) }];
}

/** From cable to cable, so that a calibration which takes crosstalk off cannot hide it. */
function crosstalk({ request: { kit, measured }, firstTier, calibration: { frequencies } }: Solved): Finding[] {
  if (!firstTier) return [];
  return measured
    .filter(({ connection }) => isBlocking(kit, connection))
    .map(({ connection, raw }) => {
      const network = correct(onFrequencies(firstTier, frequencies), raw);
      const values = frequencies.map((_, point) =>
        Math.min(lossOf(entryAt(network, point, 1, 0)), lossOf(entryAt(network, point, 0, 1))),
      );
      const missing = 'the sweep has no transmission, which no receiver measures';
      return { of: `the fixture with ${describeConnection(connection)} in`, frequencies, values, missing };
    });
}

/** The methods take a reflect to be the same on both ports, so it is read at the first and names none. */
function ofReflects(solved: Solved, valueOf: (found: Complex, defined: Complex) => number): Finding[] {
  const { kit, measured } = solved.request;
  const calibration = atKitPlane(solved.calibration);
  const { frequencies } = calibration;
  const found = new Map<string, Finding>();
  for (const { connection, raw } of measured) {
    for (const [port, name] of connection.entries()) {
      if (name === null || found.has(name) || !isReflect(kit, name)) continue;
      const [network, definition] = [correct(calibration, raw), verifiedDefinition(kit, connection, frequencies)];
      const values = frequencies.map((_, point) =>
        valueOf(entryAt(network, point, port, port), entryAt(definition, point, port, port)),
      );
      found.set(name, { of: `the reflect ${name}`, frequencies, values });
    }
  }
  return [...found.values()];
}
