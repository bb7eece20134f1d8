import type { Calibration, CalibrationRequest } from './calibration.js';
import { findMethod } from './catalogue.js';
import { inOneReference, kitImpedanceWarnings } from './reference.js';
import type { Finding } from './review/finding.js';
import { reviewSolution, reviewSwitchTerms, withFindings } from './review/review.js';
import { solveTerms } from './solving/solve-terms.js';

/**
 * Solves every frequency, marks each that cannot be trusted, and holds the solution against the kit and physics.
 * It refuses only standards that were not measured, or that fix the error terms nowhere.
 */
export function solveCalibration(request: CalibrationRequest): Calibration {
  const { calibration, findings } = solveAndReview(request);
  return withFindings(calibration, findings);
}

/** The same, with what the review found kept apart from the calibration. */
export function solveAndReview(given: CalibrationRequest): { calibration: Calibration; findings: Finding[] } {
  const { measured, rawZ0, warnings } = inOneReference(given.measured);
  const request = { ...given, measured };
  const solved = solveTerms(request);
  const calibration = {
    ...solved,
    ...(rawZ0 && { rawZ0 }),
    ...(given.fromCorrected && { fromCorrected: true }),
    warnings: [...warnings, ...kitImpedanceWarnings(rawZ0, solved.z0), ...solved.warnings],
  };
  const restsOnSwitchTerms = solved.model.kind === 'eight-term' && findMethod(request.method).usesSwitchTerms;
  const findings = [
    ...(restsOnSwitchTerms ? reviewSwitchTerms({ ...request, switchTerms: solved.switchTerms }, solved.trusted) : []),
    ...reviewSolution(request, solved),
  ];
  return { calibration, findings };
}
