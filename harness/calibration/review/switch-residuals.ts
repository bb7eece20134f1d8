import { abs, mul, sub, ZERO } from '../../rf/complex.js';
import { valueAt } from '../../rf/trace.js';
import type { Calibration, CalibrationRequest } from '../calibration.js';
import type { Residuals } from '../quality/residuals.js';
import { reciprocalSweeps } from './reciprocity.js';
import { samplePoints } from './sample.js';
import { fitSwitchTerms } from './switch-fit.js';

const POINTS = 64;
/** The fit is noisy wherever two lines read alike, so the largest tenth of its results is left out. */
const KEPT = 0.9;

/**
 * The errors that missing or wrong switch terms leave. They part a port's source match from its load match, and
 * matched lines show only the second. Undefined with fewer than three reciprocal standards.
 */
export function switchResiduals(request: CalibrationRequest, calibration: Calibration): Residuals | undefined {
  const { model, switchTerms, frequencies, trusted } = calibration;
  const sweeps = reciprocalSweeps(request);
  if (sweeps.length < 3 || model.kind !== 'eight-term') return undefined;
  const errors = samplePoints(trusted, POINTS).map((point) => {
    const fitted = fitSwitchTerms(sweeps, point);
    const atPlane = (term: 'forward' | 'reverse', idle: typeof model.port1): number => {
      const missed = sub(fitted[term], switchTerms ? valueAt(switchTerms[term], point) : ZERO);
      return abs(mul(missed, valueAt(idle.reflectionTracking, point)));
    };
    return Math.max(atPlane('forward', model.port2), atPlane('reverse', model.port1));
  });
  const error = Float64Array.from(errors).sort()[Math.floor(KEPT * (errors.length - 1))];
  const [size, none] = [error, 0].map((value) => frequencies.map(() => value));
  return {
    frequencies,
    origins: ['estimated from the switch terms that the lines imply'],
    directivity: none,
    sourceMatch: size,
    loadMatch: size,
    reflectionTracking: size,
    transmissionTracking: size.map((value) => value / 2),
    crosstalk: none,
  };
}
