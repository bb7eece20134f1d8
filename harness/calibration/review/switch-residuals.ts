import type { StatedResiduals } from '../../kit/kit.js';
import { abs } from '../../rf/complex.js';
import { entryAt, type Network, type SwitchTerms } from '../../rf/network.js';
import { valueAt } from '../../rf/trace.js';
import type { Calibration, CalibrationRequest } from '../calibration.js';
import { largerResiduals, residualTerms, type Residuals } from '../quality/residuals.js';
import { reviewReciprocity, ratioUnder, reciprocalSweeps } from './reciprocity.js';
import { requestAt, samplePoints } from './sample.js';
import { centred, spreadOf, sumOfSquares } from './switch-fit.js';

const POINTS = 64;
/** The estimate is noisy wherever two lines read alike, so the largest tenth of its results is left out. */
const KEPT = 0.9;

/**
 * The errors that missing or wrong switch terms leave. They part a port's source match from its load match, and
 * matched lines show only the second. Undefined with fewer than two reciprocal standards.
 */
export function switchErrors(request: CalibrationRequest, calibration: Calibration): StatedResiduals | undefined {
  const { model, switchTerms, trusted } = calibration;
  const sweeps = reciprocalSweeps(request);
  if (sweeps.length < 2 || model.kind !== 'eight-term' || !trusted.includes(1)) return undefined;
  const errors = samplePoints(trusted, POINTS).map((point) => {
    const tracking = (idle: typeof model.port1): number => abs(valueAt(idle.reflectionTracking, point));
    return missedAt(sweeps, switchTerms, point) * Math.max(tracking(model.port1), tracking(model.port2));
  });
  const sorted = Float64Array.from(errors.filter(Number.isFinite)).sort();
  const size = sorted[Math.floor(KEPT * (sorted.length - 1))] ?? 0;
  return {
    directivity: 0,
    sourceMatch: size,
    loadMatch: size,
    reflectionTracking: size,
    transmissionTracking: size / 2,
    crosstalk: 0,
  };
}

/** The same at each frequency, for the worst-case uncertainty. */
export function switchResiduals(request: CalibrationRequest, calibration: Calibration): Residuals | undefined {
  const [errors, { frequencies }] = [switchErrors(request, calibration), calibration];
  const origins = ['estimated from the switch terms that the lines imply'];
  return errors && { frequencies, origins, ...residualTerms((term) => frequencies.map(() => errors[term])) };
}

/** A kit's residuals assume sound switch terms, so they widen where the calibration's own lines show otherwise. */
export function widenedBySwitchTerms(
  stated: Residuals | undefined,
  request: CalibrationRequest,
  calibration: Calibration,
): Residuals | undefined {
  const { model, switchTerms, trusted } = calibration;
  if (!stated || model.kind !== 'eight-term' || !trusted.includes(1)) return stated;
  const sample = requestAt({ ...request, switchTerms }, samplePoints(trusted, POINTS));
  return reviewReciprocity(sample) ? largerResiduals(stated, switchResiduals(request, calibration)) : stated;
}

/**
 * About how far the terms are off. Matched lines show only one sum of the two, so a fit of each is mostly noise. But
 * the parts of that sum add and cancel over the band, and its peaks give their size.
 */
function missedAt(sweeps: readonly Network[], given: SwitchTerms | undefined, point: number): number {
  const scatterOf = (port: number): number =>
    (2 * sumOfSquares(centred(sweeps.map((raw) => entryAt(raw, point, port, port))))) / (sweeps.length - 1);
  return Math.sqrt(spreadOf(sweeps.map((raw) => ratioUnder(raw, given, point))) / (scatterOf(0) + scatterOf(1)));
}
