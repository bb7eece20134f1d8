import type { Calibration, CalibrationRequest } from '../calibration.js';
import { findMethod } from '../catalogue.js';
import { departureOf } from './departure.js';
import { describeFinding, type Finding } from './finding.js';
import { reviewLines, reviewMatch, reviewReflections } from './physics.js';
import { reviewReciprocity } from './reciprocity.js';
import { reviewRivals } from './rivals.js';
import { calibrationAt, requestAt, samplePoints } from './sample.js';

/** The standards are the same at every frequency, so a few show a fault, and the review costs the same for any sweep. */
const POINTS = 16;

/** Holds what a calibration solved against its kit and against physics. `request` has the sweeps as they were solved. */
export function reviewSolution(whole: CalibrationRequest, solved: Calibration): Finding[] {
  const { usesSwitchTerms, partial, options, name } = findMethod(whole.method);
  const points = samplePoints(solved.trusted, POINTS);
  // A gate needs the whole sweep, and holds its reflect to the kit itself. The others have nothing to spare.
  const hasSpare = solved.model.kind === 'eight-term' ? usesSwitchTerms && !options?.includes('gate') : name === 'solt';
  if (points.length === 0 || partial || !hasSpare || whole.isTrial) return [];
  const calibration = calibrationAt(solved, points);
  const request = { ...requestAt(whole, points), switchTerms: calibration.switchTerms };
  const departure = departureOf(request, calibration);
  const mixUp = reviewRivals(request, departure, calibration);
  return [
    ...(mixUp ? [mixUp] : [...reviewReflections(departure.reflections, calibration), ...reviewMatch(calibration)]),
    ...reviewLines(request, calibration),
  ];
}

/** Holds the switch terms, or their absence, against the reciprocity of raw sweeps, at the points that are trusted. */
export function reviewSwitchTerms(request: CalibrationRequest, trusted: Uint8Array): Finding[] {
  const points = samplePoints(trusted, 2 * POINTS);
  const found = points.length > 0 && !request.isTrial ? reviewReciprocity(requestAt(request, points)) : undefined;
  return found ? [found] : [];
}

/** The calibration with a warning for each finding, and trusted nowhere if one of them is beyond doubt. */
export function withFindings(calibration: Calibration, findings: readonly Finding[]): Calibration {
  const { frequencies, warnings } = calibration;
  const reason = findings.find(({ distrust }) => distrust)?.distrust;
  return {
    ...calibration,
    warnings: [...findings.map(describeFinding), ...warnings],
    ...(reason !== undefined && {
      trusted: new Uint8Array(frequencies.length),
      untrusted: [{ from: frequencies[0], to: frequencies[frequencies.length - 1], reason }],
    }),
  };
}
