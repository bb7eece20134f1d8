import { abs, add, div, mul, scale, sub } from '../../rf/complex.js';
import { newTrace, setValue, traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import { largerRoot, newMatrices } from '../../rf/two-port.js';
import { closeFrame, meanFactor, type Frame } from './boxes.js';
import { Chain } from '../chain.js';
import type { Pair, Placed } from './lineup.js';
import type { Solution } from './method.js';
import { unstatedDelay } from './placement.js';
import { chooseRoots, leaningsOf } from './roots.js';
import type { Sweeps } from './sweeps.js';
import type { Trust } from './trust.js';

/** A reflection weaker than this magnifies every error in it more than tenfold. */
const WEAKEST = 0.1;
/** A solved reflection outside these multiples of the defined one is not that standard. */
const [LEAST_SHARE, MOST_SHARE] = [0.3, 1.25];

/** An unknown standard with S11 = S22: a reflect on both ports, or a symmetric network. */
export interface Symmetric {
  readonly name: string;
  /** Its raw S matrix. */
  readonly raw: Float64Array;
  /** Roughly its S11. */
  readonly estimate: Trace;
  /** The delay that the estimate may lack. */
  readonly unstated: number;
}

export function symmetricReflect(sweeps: Sweeps, [first, second]: Pair): Symmetric {
  const s11 = sweeps.raw(first);
  const s22 = sweeps.raw(second);
  const raw = newMatrices(sweeps.points);
  for (let point = 0; point < sweeps.points; point++) {
    setValue(raw, 4 * point, valueAt(s11, point));
    setValue(raw, 4 * point + 3, valueAt(s22, point));
  }
  const { standard } = first;
  return {
    name: standard.name,
    raw,
    estimate: sweeps.definition(standard),
    unstated: unstatedDelay(sweeps.kit, standard),
  };
}

export function symmetricNetwork(sweeps: Sweeps, network: Placed): Symmetric {
  const defined = sweeps.definition(network.standard);
  const estimate = traceFrom(sweeps.points, (point) => valueAt(defined, 4 * point));
  return { name: network.standard.name, raw: sweeps.raw(network), estimate, unstated: 0 };
}

/** Finds the frame's factor from the symmetry of unknown standards; several are averaged. */
export function closeBySymmetry(
  sweeps: Sweeps,
  frame: Frame,
  standards: readonly Symmetric[],
): Solution & { factor: Trace } {
  const solved = standards.map((standard) => solveSymmetric(sweeps, frame, standard));
  const disagree = `the reflects ${standards.map(({ name }) => name).join(' and ')} contradict each other`;
  const factor = meanFactor(
    sweeps,
    solved.map((one) => one.factor),
    disagree,
  );
  const reflects = Object.fromEntries(standards.map(({ name }, index) => [name, solved[index].reflection]));
  return { model: closeFrame(frame, factor), byProducts: { reflects }, factor };
}

/** Doubts each point at which a solved reflection is far weaker or stronger than its definition. */
export function checkMagnitude({ points, trust }: Sweeps, name: string, solved: Trace, estimate: Trace): void {
  const unlike = new Uint8Array(points);
  for (let point = 0; point < points; point++) {
    const found = abs(valueAt(solved, point));
    const defined = abs(valueAt(estimate, point));
    if (!(found >= LEAST_SHARE * defined && found <= MOST_SHARE * Math.max(1, defined))) unlike[point] = 1;
  }
  if (!unlike.includes(1)) return;
  const reason = `${name} does not reflect as its definition says`;
  trust.doubtAllIf(1 / 3, (point) => unlike[point] === 1, reason);
  trust.doubtWhere((point) => unlike[point] === 1, reason);
}

export const unclearSign = (name: string): string =>
  `${name} is too far from its definition, or the band too narrow, to tell its sign; state its offset or delay in the kit, even if that is 0`;

export const guessedSign = (name: string): string =>
  `The kit does not say where ${name} lies, and the sweep has too few points to show it, so the sign of the result is a guess. State its offset or delay, even if that is 0.`;

function solveSymmetric(sweeps: Sweeps, frame: Frame, standard: Symmetric): { factor: Trace; reflection: Trace } {
  const { guidedFrequencies, trust } = sweeps;
  const { factors, reflections } = bothRoots(frame, standard.raw);
  const leanings = leaningsOf(reflections[0], reflections[1], standard.estimate);
  checkApart(trust, reflections, `${standard.name} reflects too little`);
  const { second, sure, isGuess } = chooseRoots(guidedFrequencies, leanings, trust.trusted, standard.unstated);
  if (isGuess) sweeps.warnings.push(guessedSign(standard.name));
  const reflection = chosen(reflections, second);
  checkMagnitude(sweeps, standard.name, reflection, standard.estimate);
  if (sure.includes(0)) trust.doubtWhere((point) => !sure[point], unclearSign(standard.name));
  return { factor: chosen(factors, second), reflection };
}

/** A trace for each of the two roots. */
interface Roots {
  readonly factors: readonly Trace[];
  readonly reflections: readonly Trace[];
}

/**
 * Up to a factor the standard's cascade matrix is U·K⁻¹·Q·K·R, with K = diag(k, 1), U the frame's actual waves and
 * R = U⁻¹·thru. S11 = S22 makes its off-diagonal entries cancel, which is a quadratic in k.
 */
function bothRoots({ raw: v, actual: u, thru }: Frame, raw: Float64Array): Roots {
  const points = raw.length / 8;
  const factors = [newTrace(points), newTrace(points)];
  const reflections = [newTrace(points), newTrace(points)];
  const [overThru, q, r, g, cascade] = Array.from({ length: 5 }, () => new Chain());
  for (let point = 0; point < points; point++) {
    overThru.start(raw, point).toScaledCascade().timesAdjugate(thru.raw, point);
    q.startAdjugate(v, point).times(overThru.entries).times(v, point);
    r.startAdjugate(u, point).times(thru.actual, point);
    g.start(r.entries).swapColumns().times(u, point);
    setFactors(factors, point, q.entries, g.entries);
    for (let root = 0; root < 2; root++) {
      const k = factors[root];
      cascade.start(u, point).scaleColumn(1, k, point).times(q.entries).scaleColumn(0, k, point).times(r.entries);
      setValue(reflections[root], point, valueAt(cascade.normalise().entries, 1));
    }
  }
  return { factors, reflections };
}

/** The roots of trace(K⁻¹·Q·K·G) = 0, or a·k² + b·k + c = 0, each in the form that is free of cancellation. */
function setFactors(factors: readonly Trace[], point: number, q: Trace, g: Trace): void {
  const a = mul(valueAt(q, 2), valueAt(g, 1));
  const c = mul(valueAt(q, 1), valueAt(g, 2));
  const b = add(mul(valueAt(q, 0), valueAt(g, 0)), mul(valueAt(q, 3), valueAt(g, 3)));
  const larger = largerRoot(scale(b, -0.5), mul(a, c));
  setValue(factors[0], point, div(larger, a));
  setValue(factors[1], point, div(c, larger));
}

function checkApart(trust: Trust, [first, second]: readonly Trace[], reason: string): void {
  for (let point = 0; point < first.length / 2; point++) {
    trust.requireConditioning(point, abs(sub(valueAt(first, point), valueAt(second, point))) / 2, WEAKEST, reason);
  }
}

/** The first trace, overwritten wherever the second root is the one. */
function chosen([first, other]: readonly Trace[], second: Uint8Array): Trace {
  for (let point = 0; point < second.length; point++) if (second[point]) setValue(first, point, valueAt(other, point));
  return first;
}
