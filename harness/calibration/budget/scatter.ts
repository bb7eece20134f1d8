// Puts together what the kit states and what the standards show.
import type { Kit } from '../../kit/kit.js';
import { solvesLines } from '../catalogue.js';
import { traitsOf } from '../traits.js';
import type { Evidence, Scatter } from './budget.js';
import { CONTACT, INFLUENCES, isAmong, LOAD, MEDIUM, NORMAL_95, REFLECT, type Influence } from './influences.js';
import { Witnesses } from './misfits.js';
import { leakageOf } from './noise.js';
import { statedScatter, unstatedKeys } from './stated.js';
import { coverageFactor } from './student.js';
import { fitVariances, type Fitted, type Sample, type Treatment } from './variance-fit.js';
import { windowMeans, windowsOf } from './windows.js';

/** The scatter changes slowly, so it is fitted at about so many points, and at every step of this ratio. */
const [SAMPLES, SAMPLE_RATIO] = [60, 1.1];
/** One spare line gives 1.5 degrees of freedom, and one spare one-port gives 1. */
const LEAST_FREEDOM = 1.25;

const FITTED: readonly Influence[] = [
  ...CONTACT,
  ...LOAD,
  ...REFLECT,
  'noiseFloor',
  'traceNoise',
  'lineImpedance',
  'relativeLength',
  'definition',
];

export interface EstimatedScatter {
  /** Undefined if too little is known at every frequency. */
  readonly scatter?: Scatter;
  /** The keys of the kit that would stand in for spare standards. */
  readonly unstated: readonly string[];
  /** The most degrees of freedom at any frequency, or 0 if nothing was estimated. */
  readonly freedom: number;
  /** The stated influences that the standards show to be larger. */
  readonly refuted: readonly Influence[];
}

export function estimateScatter(evidence: Evidence, kit: Kit): EstimatedScatter {
  const { frequencies, trusted } = evidence.calibration;
  const stated = statedScatter(kit, frequencies);
  const known = { ...measuredScatter(evidence, stated), ...stated };
  const unstated = unstatedKeys(evidence, kit, known.noiseFloor !== undefined);
  const needsLines = unstated.length > 0;
  const witnesses = new Witnesses(evidence, needsLines);
  const points = samplePoints(evidence, witnesses);
  const samples = points.map((point) => ({
    frequency: frequencies[point],
    misfits: witnesses.misfitsAt(point),
    treatments: treatmentsAt(evidence, known, stated, point),
  }));
  const fits = fitVariances(samples, witnesses.columns.all);
  const freedoms = freedomsOf(fits, points, witnesses, unstated.includes('load'));
  const factors = freedoms.map((freedom) => (freedom >= LEAST_FREEDOM ? coverageFactor(freedom) : NaN));
  const isEstimated = factors.some(Number.isFinite);
  if (!isEstimated && needsLines) return { unstated, freedom: 0, refuted: [] };

  const spread = (values: readonly number[]): Float64Array => between(frequencies, points, values);
  const medium = mediumScatter(evidence, samples);
  const scatter = INFLUENCES.flatMap((influence) => {
    const fitted = spread(medium[influence] ?? fits.map((fit, at) => sizeOf(fit, influence, factors[at])));
    const sizes = fitted.map((size, point) => {
      if (!trusted[point] || (Number.isNaN(size) && needsLines)) return NaN;
      return Math.max(size || 0, known[influence]?.[point] || 0);
    });
    return sizes.some((size) => size > 0) ? [[influence, sizes] as const] : [];
  });
  return {
    scatter: Object.fromEntries(scatter),
    unstated,
    freedom: isEstimated ? Math.max(...freedoms.filter(Number.isFinite)) : 0,
    refuted: INFLUENCES.filter(
      (each) => stated[each] && fits.some(({ variances }, at) => factors[at] && variances[each]),
    ),
  };
}

/** The degrees of freedom at each sample, or none where the standards are blind to something that must be estimated. */
function freedomsOf(
  fits: readonly Fitted[],
  points: readonly number[],
  witnesses: Witnesses,
  needsLoad: boolean,
): number[] {
  const { ports } = witnesses.columns;
  const missesLoad = needsLoad && !fits.some(({ showsLoad }) => showsLoad);
  // Each connection is one draw at each port, and shows in twice as many real numbers as there are ports.
  return fits.map(({ surplus }, at) =>
    missesLoad || (ports > 1 && !witnesses.showsTransmission(points[at])) ? 0 : surplus / (2 * ports),
  );
}

const sizeOf = ({ variances }: Fitted, influence: Influence, factor: number): number =>
  factor * Math.sqrt(variances[influence] ?? 0);

/** What needs no fit: the noise floor and the crosstalk, and how well the calibration fitted its load. */
function measuredScatter(evidence: Evidence, stated: Scatter): Scatter {
  const { noise, crosstalk } = leakageOf(evidence);
  const sizes = (variances: Float64Array): Float64Array => variances.map((each) => NORMAL_95 * Math.sqrt(each));
  const { frequencies, byProducts, z0 } = evidence.calibration;
  const inductance = byProducts.matchInductance?.uncertainty;
  const isFitUnchecked = inductance !== undefined && evidence.verified.length === 0 && !stated.loadReactance;
  return {
    ...(noise.some(Number.isFinite) && { noiseFloor: sizes(noise), crosstalk: sizes(crosstalk) }),
    ...(isFitUnchecked && { loadReactance: frequencies.map((frequency) => (Math.PI * frequency * inductance) / z0) }),
  };
}

function treatmentsAt({ calibration }: Evidence, known: Scatter, stated: Scatter, point: number): Sample['treatments'] {
  const solvesReflects = traitsOf(calibration.method).selfCalibrates !== undefined;
  const treatmentOf = (influence: Influence): Treatment | undefined => {
    if (isAmong(MEDIUM, influence) || (solvesReflects && isAmong(REFLECT, influence))) return 'free';
    const size = known[influence]?.[point] ?? NaN;
    if (Number.isNaN(size)) return isAmong(FITTED, influence) ? 'fit' : undefined;
    return { variance: (size / NORMAL_95) ** 2, contestable: stated[influence] !== undefined };
  };
  return Object.fromEntries(INFLUENCES.map((influence) => [influence, treatmentOf(influence)]));
}

/** The lines show by how much the kit's propagation constant is off. That is a known error, so it needs no factor. */
function mediumScatter({ calibration }: Evidence, samples: readonly Sample[]): Partial<Record<Influence, number[]>> {
  if (solvesLines(calibration.method)) return {};
  const windows = windowsOf(samples.map(({ frequency }) => frequency));
  const sizes = (part: 're' | 'im'): number[] => {
    const squares = samples.map(({ misfits: { propagation } }) => (propagation ? propagation[part] ** 2 : NaN));
    return Array.from(windowMeans(squares, windows), (square) => NORMAL_95 * Math.sqrt(square || 0));
  };
  return { attenuationConstant: sizes('re'), phaseConstant: sizes('im') };
}

/** Trusted points, spread over the sweep. Where a verification swept only some of them, those are taken. */
function samplePoints({ calibration: { frequencies, trusted } }: Evidence, witnesses: Witnesses): number[] {
  const counts = frequencies.map((_, point) => (trusted[point] ? witnesses.countAt(point) : -1));
  const stride = frequencies.length / SAMPLES;
  const reach = Math.ceil(stride);
  const candidates = [...counts.keys()].filter(
    (point) =>
      counts[point] >= 0 &&
      counts.subarray(Math.max(0, point - reach), point + reach + 1).every((count) => count <= counts[point]),
  );
  let last = -1;
  return candidates.filter((point, at) => {
    const isEdge = [at - 1, at + 1].some(
      (other) => counts[candidates[other]] !== counts[point] || Math.abs(candidates[other] - point) > 2 * reach,
    );
    const isDue = isEdge || point - last >= stride || frequencies[point] >= SAMPLE_RATIO * frequencies[last];
    if (isDue) last = point;
    return isDue;
  });
}

/** Straight between the samples, and level beyond the ends. */
function between(frequencies: Float64Array, points: readonly number[], values: readonly number[]): Float64Array {
  let next = 0;
  return frequencies.map((_, point) => {
    while (next < points.length - 1 && points[next] < point) next++;
    if (next === 0 || points[next] <= point) return values[next];
    const share = (point - points[next - 1]) / (points[next] - points[next - 1]);
    return values[next - 1] + share * (values[next] - values[next - 1]);
  });
}
