import { InputError } from '../../base/errors.js';
import type { Kit, Standard } from '../../kit/kit.js';
import { abs, arg, conj, exp, inv, mul, ONE, scale, sub, ZERO } from '../../rf/complex.js';
import { entryAt, SPEED_OF_LIGHT } from '../../rf/network.js';
import { traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import {
  diagonal,
  inverse,
  matricesFrom,
  matrix2,
  matrix2At,
  newMatrices,
  product,
  setMatrix2,
} from '../../rf/two-port.js';
import { guidedFrequencies, lengthAtPlane, lineImpedance, propagationOf, reflectionOf } from '../standards.js';
import { cascadesOf, type Frame } from './boxes.js';
import { solveLines, type LineSet, type SolvedLines } from './lines.js';
import type { Lineup, Pair } from './lineup.js';
import type { Solver } from './method.js';
import type { Sweeps } from './sweeps.js';
import { closeBySymmetry, symmetricReflect, type Symmetric } from './symmetry.js';

/** Lengths closer than this, in metres, are one length. */
const SAME_LENGTH = 1e-9;
/** A line that reflects more than this, once the others have set the reference, is not one of their kind. */
const MOST_MISMATCH = 0.2;

/** The TRL family, whose members differ only in how they `separate` the waves from several lines. */
export function prepareLines(lineup: Lineup, separate: LineSet['separate']): Solver {
  const { kit } = lineup;
  const lengthOf = ({ standard }: { standard: Standard }): number => equivalentLength(kit, standard);
  const byLength = lineup.twoPorts('line').sort((a, b) => lengthOf(a) - lengthOf(b));
  const [thru = lineup.lack('a thru', ['thru']), ...others] = [...lineup.twoPorts('thru'), ...byLength];
  if (others.length === 0) lineup.lack(thru.standard.type === 'thru' ? 'a line' : 'a thru', ['thru', 'line']);
  const lines = others
    .map((placed) => ({ placed, length: lengthOf(placed) - lengthOf(thru) }))
    .filter(({ length }) => Math.abs(length) > SAME_LENGTH)
    .sort((a, b) => Math.abs(a.length) - Math.abs(b.length));
  if (lines.length === 0) {
    throw new InputError({
      at: others[0].standard.at,
      cause: `The line ${others[0].standard.name} is no longer than the thru ${thru.standard.name}.`,
      remedy: 'Give its length in the kit, edge to edge, or add a line that is 20° to 160° longer than the thru.',
    });
  }
  const reflects = lineup.reflects();
  const needsGamma =
    lineup.options.willShift === true ||
    lengthAtPlane(kit, thru.standard) !== 0 ||
    kit.medium.capacitancePerLength !== undefined;

  return (sweeps) => {
    const origins = sweeps.centreOn(thru);
    const solved = solveLines(sweeps, { thru, lines, separate, needsGamma });
    const standards = reflects.map((pair) => reflectOnLine(sweeps, pair, solved.propagation));
    const frame = frameOf(sweeps, thru.standard, origins, solved);
    const { model, byProducts, factor } = closeBySymmetry(sweeps, frame, standards);
    if (lines.length > 1) checkMismatch(sweeps, solved, factor);
    const linePhases = Object.fromEntries(lines.map(({ placed }, k) => [placed.standard.name, solved.phases[k]]));
    return { model, byProducts: { ...byProducts, propagation: solved.propagation, linePhases } };
  };
}

/** A two-port's length between the planes; for one given by delay or data, the length of line with that delay. */
function equivalentLength(kit: Kit, standard: Standard): number {
  const { data, delay = 0 } = standard;
  const speed = SPEED_OF_LIGHT / Math.sqrt(kit.medium.epsEff);
  if (!data) return lengthAtPlane(kit, standard) + delay * speed;
  const guided = guidedFrequencies(kit.medium, data.frequencies);
  const last = guided.length - 1;
  if (last === 0) return (-arg(entryAt(data, 0, 1, 0)) * speed) / (2 * Math.PI * guided[0]);
  let phase = 0;
  for (let point = 0; point < last; point++) {
    phase += arg(mul(entryAt(data, point, 1, 0), conj(entryAt(data, point + 1, 1, 0))));
  }
  return (phase * speed) / (2 * Math.PI * (guided[last] - guided[0]));
}

/**
 * The lines' waves refer to the line's own impedance and the centre of the thru. The step to the kit's z0, where that
 * impedance is known, and the thru's length between the planes, by the solved γ, make them actual waves.
 */
function frameOf(sweeps: Sweeps, thru: Standard, origins: readonly Trace[], solved: SolvedLines): Frame {
  const { waves, propagation } = solved;
  const steps = stepsOf(sweeps, propagation);
  const actual =
    thru.data || thru.delay ? matchedThru(sweeps, thru) : lineOf(lengthAtPlane(sweeps.kit, thru), propagation, steps);
  return { thru: { origins, raw: solved.thru, actual }, raw: waves, actual: steps };
}

function stepsOf({ kit, points, frequencies }: Sweeps, propagation: Trace): Float64Array {
  const steps = identities(points);
  for (let point = 0; point < points; point++) {
    const impedance = lineImpedance(kit.medium, frequencies[point], valueAt(propagation, point));
    if (!impedance) break;
    const step = reflectionOf(impedance, kit.z0);
    setMatrix2(steps, point, matrix2(ONE, step, step, ONE));
  }
  return steps;
}

/** The cascade matrices of a length of the solved line, between its steps. */
function lineOf(length: number, propagation: Trace, steps: Float64Array): Float64Array {
  const points = steps.length / 8;
  if (length === 0) return identities(points);
  return matricesFrom(points, (point) => {
    const [step, along] = [matrix2At(steps, point), exp(scale(valueAt(propagation, point), -length))];
    return product(product(step, diagonal(along, inv(along))), inverse(step));
  });
}

function identities(points: number): Float64Array {
  const all = newMatrices(points);
  for (let at = 0; at < all.length; at += 8) all[at] = all[at + 6] = 1;
  return all;
}

/** A thru given by delay or data is taken at its word, but as matched: the lines leave no room for a reflection. */
function matchedThru(sweeps: Sweeps, thru: Standard): Float64Array {
  const defined = sweeps.definition(thru);
  const reflects = `the thru ${thru.name} is defined with a reflection, and TRL takes it as matched`;
  const matched = matricesFrom(sweeps.points, (point) => {
    const [s11, s12, s21, s22] = [0, 1, 2, 3].map((entry) => valueAt(defined, 4 * point + entry));
    if (Math.max(abs(s11), abs(s22)) > 0.05) sweeps.trust.doubt(point, reflects);
    return matrix2(ZERO, s12, s21, ZERO);
  });
  return cascadesOf(matched);
}

/** An offset lies on the line just solved, whose γ is better than the kit's estimate wherever it can be trusted. */
function reflectOnLine(sweeps: Sweeps, pair: Pair, propagation: Trace): Symmetric {
  const reflect = symmetricReflect(sweeps, pair);
  const { offset, data } = pair[0].standard;
  if (!offset || data) return reflect;
  const estimate = traceFrom(sweeps.points, (point) => {
    const excess = sub(valueAt(propagation, point), propagationOf(sweeps.kit.medium, sweeps.frequencies[point]));
    return mul(valueAt(reflect.estimate, point), sweeps.trust.trusted[point] ? exp(scale(excess, -2 * offset)) : ONE);
  });
  return { ...reflect, estimate };
}

function checkMismatch({ points, trust }: Sweeps, { mismatch }: SolvedLines, factor: Trace): void {
  for (let point = 0; point < points; point++) {
    const size = abs(valueAt(factor, point));
    if (Math.max(mismatch[2 * point] / size, mismatch[2 * point + 1] * size) > MOST_MISMATCH) {
      trust.doubt(point, 'the lines do not all have one impedance; check the contacts');
    }
  }
}
