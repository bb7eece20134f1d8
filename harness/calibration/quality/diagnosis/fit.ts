import { abs, abs2, ZERO, type Complex } from '../../../rf/complex.js';
import type { Network } from '../../../rf/network.js';
import { setValue, valueAt } from '../../../rf/trace.js';
import { median, typical } from '../../review/sample.js';
import { contradicts, type Evidence } from './evidence.js';
import { expectationsOf, implausibility, PROPAGATION, reflectionOf, type Piece } from './expectation.js';
import { PointFit } from './point-fit.js';
import type { Scenario } from './scenario.js';

/** The misfit of a scenario that cannot be so at all. */
const ABSURD = 1;
const ROUNDING = 1e-9;
const WELL_FITTED = 0.02;
const FAIRLY_FITTED = 0.1;
const WEIGHT_OF_IMPLAUSIBLE = 0.3;

/** How well a scenario accounts for the sweeps. */
export interface Fit {
  /** The typical error in an S-parameter that is left. */
  readonly misfit: number;
  /** The sweeps that transmit where they should not, or the other way round. */
  readonly contradicted: readonly number[];
  /** How many more equations there are than unknowns. With none to spare, anything fits. */
  readonly redundancy: number;
  /** How many of those only say that the two-ports are reciprocal, which they are however they make contact. */
  readonly reciprocities: number;
  /** How far the solved one-port standards are from their definitions. */
  readonly reflectionShift: number;
  /** The share by which the lines' phase constant exceeds the kit's. */
  readonly phaseShift: number;
  /** What the fit found for a freedom, at each frequency. */
  solved(freedom: string): Complex[];
}

/** Fits a scenario, unless its misfit is sure to exceed the best that has been seen by far. */
export type Fitter = (scenario: Scenario) => Fit | undefined;

/** Undefined as soon as the misfit is sure to exceed `ceiling`. */
export function fitScenario(evidence: Evidence, scenario: Scenario): Fit;
export function fitScenario(evidence: Evidence, scenario: Scenario, ceiling: number): Fit | undefined;
export function fitScenario(evidence: Evidence, scenario: Scenario, ceiling = Infinity): Fit | undefined {
  const expectations = expectationsOf(evidence, scenario);
  const fit = new PointFit(evidence, scenario, expectations);
  const { names } = fit.unknowns;
  const points = fitPoints(fit, evidence.frequencies.length, ceiling, scenario.corrected);
  if (!points) return undefined;
  const solved = (freedom: string): Complex[] => {
    const index = names.indexOf(freedom);
    return points.map(({ values }) => (index < 0 ? ZERO : valueAt(values, index)));
  };

  const onePorts = uniqueOnePorts(expectations.flatMap(({ pieces }) => pieces));
  const departures = onePorts.map(({ standard }) => solved(reflectionOf(standard.name)));
  const lines = solved(PROPAGATION);
  const squares = points.map(({ square }, point) => {
    const beyond = onePorts.map((piece, index) => implausibility(piece, departures[index][point], point));
    const excess = WEIGHT_OF_IMPLAUSIBLE * Math.max(backwardness(lines[point]), ...beyond);
    return square + excess ** 2;
  });
  const contradicted = scenario.placed.flatMap((placed, sweep) =>
    placed && contradicts(evidence.sweeps[sweep], scenario.kit, placed) ? [sweep] : [],
  );
  return {
    misfit: contradicted.length > 0 ? ABSURD : typical(squares),
    contradicted,
    redundancy: fit.redundancy,
    reciprocities: Math.max(
      0,
      expectations.filter(({ pieces }) => pieces.some(({ ports }) => ports.length === 2)).length - 1,
    ),
    reflectionShift: Math.max(0, ...departures.map((each) => typical(each.map(abs2)))),
    phaseShift: median(lines.map(({ im }) => im)),
    solved,
  };
}

interface FittedPoint {
  readonly values: Float64Array;
  /** The squared error for each equation to spare. */
  readonly square: number;
}

function fitPoints(
  fit: PointFit,
  count: number,
  ceiling: number,
  corrected?: readonly Network[],
): FittedPoint[] | undefined {
  // At high frequencies a small error in the kit's permittivity is whole turns, so each point starts from the last.
  const lines = fit.freedoms.filter((unknown) => fit.unknowns.names[unknown] === PROPAGATION);
  const squares = new Array<number>(count).fill(0);
  const points: FittedPoint[] = [];
  let lastGood: Float64Array | undefined;
  for (let point = 0; point < count; point++) {
    const attempt = (carried: readonly number[], hint?: readonly Network[]): FittedPoint => {
      const values = new Float64Array(2 * fit.unknowns.names.length);
      if (lastGood) for (const unknown of carried) setValue(values, unknown, valueAt(lastGood, unknown));
      if (hint) fit.adopt(hint, point, values);
      return { values, square: fit.solve(point, values) / Math.max(1, fit.redundancy) };
    };
    let best = attempt(lines);
    if (lastGood && !(best.square < WELL_FITTED ** 2)) best = better(best, attempt(fit.freedoms));
    if (corrected) best = better(best, attempt(lines, corrected));
    if (best.square < FAIRLY_FITTED ** 2) lastGood = best.values;
    squares[point] = best.square;
    if (typical(squares) > ceiling) return undefined;
    points.push(best);
  }
  return points;
}

/** The first, unless the second is clearly better. */
function better(first: FittedPoint, second: FittedPoint): FittedPoint {
  return Number.isNaN(first.square) || 2 * second.square + ROUNDING < first.square ? second : first;
}

function uniqueOnePorts(pieces: readonly Piece[]): Piece[] {
  return [...new Map(pieces.filter(({ ports }) => ports.length === 1).map((each) => [each.standard, each])).values()];
}

/** No line has gain, nor a phase that hardly moves or runs backwards. */
function backwardness(propagation: Complex): number {
  return Number.isFinite(abs(propagation)) ? Math.max(0, -propagation.im - 0.8, -propagation.re - 0.3) : ABSURD;
}
