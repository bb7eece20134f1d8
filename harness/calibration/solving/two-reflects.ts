import { abs, add, div, mul, neg, ONE, scale, sqrt, sub, type Complex } from '../../rf/complex.js';
import { valueAt, type Trace } from '../../rf/trace.js';
import {
  determinant,
  eigenGap,
  eigenvectors,
  matrix2,
  matrix2At,
  newMatrices,
  plusScaled,
  scaled,
  setMatrix2,
  swapColumns,
  traceOf,
  type Matrix2,
} from '../../rf/two-port.js';
import { actualReflections, factorsOf, type Frame, type Thru } from './boxes.js';
import { Chain } from '../chain.js';
import type { Pair, Placed } from './lineup.js';
import { unstatedDelay } from './placement.js';
import { chooseRoots, leaningsOf } from './roots.js';
import type { Sweeps } from './sweeps.js';
import { guessedSign, unclearSign } from './symmetry.js';

/** Two full reflections that are 20° apart. */
const LEAST_DISTANCE = 2 * Math.sin((10 * Math.PI) / 180);

/** A reflect's reading on port 1, and port 2's reading as port 1 would see it through the thru. */
interface Reflect {
  readonly name: string;
  readonly direct: Trace;
  readonly through: Trace;
  readonly estimate: Trace;
}

/** The frame that a known thru and two unknown reflects give. The match only helps to recognise the right root. */
export function frameOfReflects(sweeps: Sweeps, thru: Thru, pairs: readonly Pair[], match: Placed): Frame {
  const { points, guidedFrequencies, trust } = sweeps;
  const reflects = pairs.map(([first, second]) => ({
    name: first.standard.name,
    direct: sweeps.raw(first),
    through: throughThru(thru.raw, sweeps.raw(second)),
    estimate: sweeps.definition(first.standard),
  }));
  const roots = bothRoots(thru, reflects[0], reflects[1]);
  const solved = roots.map((frame) => {
    const factor = factorsOf(frame, match.ports[0], sweeps.raw(match), sweeps.definition(match.standard));
    return reflects.map(({ direct }) => actualReflections(frame, factor, direct));
  });
  checkIndependence(sweeps, thru, solved[0], `${reflects[0].name} and ${reflects[1].name}`);

  const [one, other] = reflects.map(({ estimate }, index) =>
    chooseRoots(
      guidedFrequencies,
      leaningsOf(solved[0][index], solved[1][index], estimate),
      trust.trusted,
      unstatedDelay(sweeps.kit, pairs[index][0].standard),
    ),
  );
  const either = `${reflects[0].name} or ${reflects[1].name}`;
  const unclear = unclearSign(either);
  if (one.isGuess && other.isGuess) sweeps.warnings.push(guessedSign(either));
  const [frame, rival] = roots;
  for (let point = 0; point < points; point++) {
    const contradict = one.sure[point] && other.sure[point] && one.second[point] !== other.second[point];
    if (contradict || !(one.sure[point] || other.sure[point])) trust.doubt(point, unclear);
    if ((one.sure[point] ? one : other).second[point]) setMatrix2(frame.raw, point, matrix2At(rival.raw, point));
  }
  return frame;
}

/**
 * A thru turns Γ on port 2 into J(Γ) on port 1, where J is its cascade matrix with the columns exchanged. So
 * N = X·J·X⁻¹ takes each reflect's direct reading to its reading through the thru. Two reflects, and the trace and
 * determinant that N shares with J, leave two roots for N. The box X takes J's eigenvectors to N's.
 */
function bothRoots(thru: Thru, one: Reflect, other: Reflect): Frame[] {
  const points = one.direct.length / 2;
  const actual = newMatrices(points);
  const first = newMatrices(points);
  const second = newMatrices(points);
  for (let point = 0; point < points; point++) {
    const j = swapColumns(matrix2At(thru.actual, point));
    // Every map that carries both reflects is p·a + q·b, and its determinant is p·q·det(a + b).
    const a = collapsing(valueAt(other.direct, point), valueAt(one.through, point));
    const b = collapsing(valueAt(one.direct, point), valueAt(other.through, point));
    const traceA = traceOf(a);
    const traceB = traceOf(b);
    // So the two terms of its trace have a known sum and a known product.
    const half = scale(traceOf(j), 0.5);
    const both = div(mul(mul(traceA, traceB), determinant(j)), determinant(plusScaled(a, ONE, b)));
    const root = sqrt(sub(mul(half, half), both));
    const plus = add(half, root);
    const minus = sub(half, root);
    const gap = eigenGap(j);
    setMatrix2(actual, point, eigenvectors(j, gap));
    setMatrix2(first, point, eigenvectors(plusScaled(scaled(a, div(plus, traceA)), div(minus, traceB), b), gap));
    setMatrix2(second, point, eigenvectors(plusScaled(scaled(a, div(minus, traceA)), div(plus, traceB), b), gap));
  }
  return [first, second].map((raw) => ({ thru, actual, raw }));
}

/** Reflections on port 2, as port 1 sees them through a thru. */
function throughThru(thru: Float64Array, reflections: Trace): Trace {
  const seen = new Float64Array(reflections.length);
  const j = new Chain();
  for (let point = 0; point < seen.length / 2; point++)
    j.start(thru, point).swapColumns().map(reflections, point, seen);
  return seen;
}

/** The matrix of rank one that annuls `from` and takes every other reflection to `to`. */
function collapsing(from: Complex, to: Complex): Matrix2 {
  return matrix2(to, neg(mul(to, from)), ONE, neg(from));
}

/** The second reflect adds nothing where it equals the first, or the first as seen through the thru. */
function checkIndependence({ points, trust }: Sweeps, thru: Thru, [one, other]: Trace[], names: string): void {
  const reason = `the reflects ${names} are not independent: directly or through the thru, they are within 20° of each other`;
  const [oneThrough, otherThrough] = [throughThru(thru.actual, one), throughThru(thru.actual, other)];
  for (let point = 0; point < points; point++) {
    const distance = Math.min(
      apart(one, other, point),
      apart(oneThrough, other, point),
      apart(one, otherThrough, point),
    );
    trust.requireConditioning(point, distance, LEAST_DISTANCE, reason);
  }
}

const apart = (a: Trace, b: Trace, point: number): number => abs(sub(valueAt(a, point), valueAt(b, point)));
