import { div, ONE, sub } from '../../rf/complex.js';
import { newTrace, traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import type { DirectionTerms, SParameter, PortTerms } from '../calibration.js';
import { prepareIsolation, readingOf } from './direction.js';
import type { Lineup, Placed } from './lineup.js';
import type { Solver } from './method.js';
import { preparePort } from './one-port.js';
import type { Sweeps } from './sweeps.js';

type DirectionSolver = (
  sweeps: Sweeps,
  thru: Placed,
  port: number,
  terms: PortTerms,
  isolation: Trace,
) => DirectionTerms;

/** The reflection and transmission from each port that has one-port standards; by default port 1. */
export function drivenEntries(lineup: Lineup): SParameter[] {
  const driving = [0, 1].filter((port) => lineup.onPort(port).length > 0);
  return (driving.length > 0 ? driving : [0]).flatMap((port): SParameter[] => [
    [0, port],
    [1, port],
  ]);
}

/** A partial correction of those entries; the others stay raw. */
export function prepareDriven(
  lineup: Lineup,
  { solve, enhanced, leaves }: { solve: DirectionSolver; enhanced: boolean; leaves: readonly string[] },
): Solver {
  const entries = drivenEntries(lineup);
  const ports = [0, 1].map((port) =>
    entries.some(([, column]) => column === port) ? preparePort(lineup, port) : undefined,
  );
  const thru = lineup.knownThru();
  const isolationOf = prepareIsolation(lineup);
  return (sweeps) => {
    const [forward, reverse] = ports.map((solvePort, port) =>
      solvePort
        ? solve(sweeps, thru, port, solvePort(sweeps), isolationOf(sweeps, port))
        : neutralDirection(sweeps.points),
    );
    return {
      model: { kind: 'twelve-term', forward, reverse, partial: { entries, enhanced } },
      remainingErrors: [...leaves, ...crosstalk(lineup)],
    };
  };
}

/** The terms of a direction that change nothing. */
export function neutralDirection(points: number): DirectionTerms {
  const [none, ones] = [newTrace(points), traceFrom(points, () => ONE)];
  return {
    directivity: none,
    sourceMatch: none,
    reflectionTracking: ones,
    loadMatch: none,
    transmissionTracking: ones,
    isolation: none,
  };
}

/** The thru's reading over its definition: the transmission tracking, if both ports were matched. */
export function normalisation(sweeps: Sweeps, thru: Placed, port: number, isolation: Trace): Trace {
  const [reading, defined] = [readingOf(sweeps, thru, 1 - port, port), sweeps.definition(thru.standard)];
  return traceFrom(sweeps.points, (point) =>
    div(sub(valueAt(reading, point), valueAt(isolation, point)), valueAt(defined, 4 * point + 2 - port)),
  );
}

export const crosstalk = ({ options }: Lineup): string[] => (options.isolation ? [] : ['crosstalk']);
