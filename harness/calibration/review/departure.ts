import { isTwoPort, type Standard } from '../../kit/kit.js';
import { abs2, add, conj, div, mul, ONE, scale, sub, ZERO, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import { valueAt } from '../../rf/trace.js';
import type { Calibration, CalibrationRequest, DirectionTerms } from '../calibration.js';
import { findMethod, solvesLines } from '../catalogue.js';
import { correct } from '../correct.js';
import { isLoad, Lineup } from '../solving/lineup.js';
import { standardNetwork } from '../standards.js';
import { correctedReflection, termsOfPort } from '../terms.js';
import { typical } from './sample.js';

/** A standard's reflection at one port, as it was solved and as the kit defines it. */
export interface SolvedReflection {
  readonly standard: Standard;
  readonly solved: readonly Complex[];
  readonly defined: readonly Complex[];
}

/** How far a calibration leaves its own standards from their definitions, in S. */
export interface Departure {
  readonly reflections: readonly SolvedReflection[];
  readonly whole: number;
  /** Without what several reflects have in common, such as a probe that stands a little off its mark. */
  readonly differential: number;
}

/** Of a full two-port calibration without leakage. */
export function departureOf(request: CalibrationRequest, calibration: Calibration): Departure {
  const reflections = reflectionsOf(request, calibration);
  const reflects = reflections.filter(({ standard }) => !isTwoPort(standard) && !isLoad(standard));
  const hasSeveral = new Set(reflects.map(({ standard }) => standard)).size > 1;
  const squaresAt = (point: number, common: Complex): number =>
    reflections.reduce(
      (sum, each) => {
        const defined = reflects.includes(each) ? mul(common, each.defined[point]) : each.defined[point];
        return sum + abs2(sub(each.solved[point], defined)) / 2;
      },
      asymmetryOf(calibration, point),
    );
  const { frequencies } = calibration;
  return {
    reflections,
    whole: typical(frequencies.map((_, point) => squaresAt(point, ONE))),
    differential: typical(frequencies.map((_, at) => squaresAt(at, hasSeveral ? commonFactor(reflects, at) : ONE))),
  };
}

function reflectionsOf({ method, kit, measured }: CalibrationRequest, calibration: Calibration): SolvedReflection[] {
  const { frequencies, model, connections } = calibration;
  const definitions = new Map<Standard, Network>();
  // Lines tell nothing about a reflect, and would only add the scatter of their contacts.
  const placed = new Lineup(findMethod(method), kit, connections).placed.filter(({ standard }) =>
    isTwoPort(standard) ? !solvesLines(method) && standard.type !== 'network' : !standard.sliding,
  );
  return placed.flatMap(({ standard, measurement, ports }) => {
    const { raw } = measured[measurement];
    const definition = definitions.get(standard) ?? standardNetwork(kit, standard.name, frequencies);
    definitions.set(standard, definition);
    const corrected = ports.length === 2 ? correct(calibration, raw) : undefined;
    return ports.map((port, side) => {
      const own = raw.ports === 1 ? 0 : port;
      const solved = Array.from(frequencies, (_, point) =>
        corrected
          ? entryAt(corrected, point, port, port)
          : correctedReflection(termsOfPort(model, port)!, point, entryAt(raw, point, own, own)),
      );
      return { standard, solved, defined: Array.from(frequencies, (_, at) => entryAt(definition, at, side, side)) };
    });
  });
}

function commonFactor(reflects: readonly SolvedReflection[], point: number): Complex {
  const along = reflects.reduce((sum, { solved, defined }) => add(sum, mul(solved[point], conj(defined[point]))), ZERO);
  return scale(along, 1 / reflects.reduce((sum, { defined }) => sum + abs2(defined[point]), 0));
}

/**
 * SOLT makes every standard read as defined, but it has one equation to spare: twelve terms that come from two error
 * boxes and a switch give the product of the transmission trackings twice. This is the square of the relative miss.
 */
function asymmetryOf({ model }: Calibration, point: number): number {
  if (model.kind !== 'twelve-term') return 0;
  const { forward, reverse } = model;
  const seen = (port: DirectionTerms, { loadMatch }: DirectionTerms): Complex => {
    const bySwitch = sub(valueAt(loadMatch, point), valueAt(port.sourceMatch, point));
    return add(valueAt(port.reflectionTracking, point), mul(valueAt(port.directivity, point), bySwitch));
  };
  const paths = mul(valueAt(forward.transmissionTracking, point), valueAt(reverse.transmissionTracking, point));
  return abs2(sub(div(paths, mul(seen(forward, reverse), seen(reverse, forward))), ONE));
}
